/* Real-time scheduling and locked memory for the loop. */
#pragma once

/* For the calling thread alone; 0 turns both off. What is not allowed gets a warning. */
void realtime_set(int priority);

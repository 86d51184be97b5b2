#pragma once

/* Becomes the program at `path` from our own program's folder. Returns only if it cannot. */
void exec_beside_ourselves(const char *path, char **arguments);

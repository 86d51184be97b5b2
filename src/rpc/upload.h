/* Files that a client sends in pieces, held until a job takes them or the client goes. */
#pragma once

#include "rpc/peer.h"

/* Gives the uploads that a call has claimed to its job; or, with no job, back to the client. */
void uploads_settle_claims(struct peer *peer, struct job *job);
void uploads_discard(struct peer *peer);

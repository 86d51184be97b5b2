"""The benchmark behind ./run bench: each figure of ftd beside its floor and its target."""

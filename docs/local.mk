dist_doc_DATA += docs/architecture.md docs/performance.md docs/safety.md
dist_man_MANS += man/ftd-rpc.7
EXTRA_DIST += tests/node

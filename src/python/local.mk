pymoduledir = $(pythondir)/ftd
dist_pymodule_DATA = \
	src/python/ftd/__init__.py \
	src/python/ftd/address.py \
	src/python/ftd/client.py \
	src/python/ftd/connection.py \
	src/python/ftd/device.py \
	src/python/ftd/errors.py \
	src/python/ftd/py.typed
EXTRA_DIST += src/python/install_folder.py

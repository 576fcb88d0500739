"""Building and serving on Ray. Only `--ray` imports the modules here."""

from importlib.util import find_spec

from indexer.errors import IndexFault

if find_spec("ray") is None:
    raise IndexFault("--ray needs the cluster extra. In the checkout: pip install '.[cluster]'")

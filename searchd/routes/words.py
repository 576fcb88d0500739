"""`/similar` and `/vectors`."""

from searchd.routes.router import data_router

router = data_router("Words")

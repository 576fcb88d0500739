"""Why a query gets no answer. It is answered whole or raises one of these."""

from lra_frontend.refusals import NotFound, Refusal, Unavailable

__all__ = ["DamagedIndex", "NeedsUpgrade", "NoThesaurus", "NotFound", "Refusal", "Unavailable"]


class NoThesaurus(Refusal):
    status = 409


class NeedsUpgrade(Refusal):
    status = 409


class DamagedIndex(Refusal):
    status = 500

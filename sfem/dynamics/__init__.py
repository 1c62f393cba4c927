"""Random vibration: from modes and a spectrum to moments, peaks and first passage."""

from sfem.dynamics.checks import drift_checks
from sfem.dynamics.columns import from_columns, to_columns
from sfem.dynamics.combination import combine_modes
from sfem.dynamics.fragility import fit_fragility
from sfem.dynamics.linearised import form_checks
from sfem.dynamics.modal import ModalResponse, modal_response
from sfem.dynamics.moments import response_moments, response_psd
from sfem.dynamics.passage import first_passage
from sfem.dynamics.peaks import Peak
from sfem.dynamics.stripes import run_stripes
from sfem.dynamics.transient import transient_rms

__all__ = [
    "ModalResponse",
    "Peak",
    "combine_modes",
    "drift_checks",
    "first_passage",
    "fit_fragility",
    "form_checks",
    "from_columns",
    "modal_response",
    "response_moments",
    "response_psd",
    "run_stripes",
    "to_columns",
    "transient_rms",
]

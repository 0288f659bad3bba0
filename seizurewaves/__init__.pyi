from . import circular as circular
from ._analysis import Analysis as Analysis
from ._analysis import analyze as analyze
from ._notices import Notice as Notice
from .companions.directions import bimodality as bimodality
from .companions.interictal import detect_ieds as detect_ieds
from .companions.multilateration import locate_source as locate_source
from .companions.spike_average import spike_centered_average as spike_centered_average
from .cortex import scenarios as scenarios
from .cortex.simulation import simulate as simulate
from .io.reader import read as read
from .patterns._verdict import Verdict as Verdict
from .patterns._verdict import flow as flow
from .patterns._verdict import verdict as verdict
from .recording import Recording as Recording
from .seizure._epochs import direction_epochs as direction_epochs
from .seizure.stability import stable_intervals as stable_intervals
from .seizure.wavefront import detect_wavefront as detect_wavefront
from .waves.group_delay import group_delay as group_delay
from .waves.max_descent import max_descent as max_descent
from .waves.plane import fit_plane as fit_plane

__version__: str

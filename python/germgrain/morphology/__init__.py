"""The geometry of a two-phase image: Minkowski functionals, pairs, chords and distances.

Every function describes the True phase of a 2-D or 3-D mask, and leaves out masked cells. The
border of the image is not taken for a boundary of the phase.
"""

from germgrain._support.values import publish as _publish
from germgrain.morphology._chords import Chords, chords
from germgrain.morphology._contact import Contact, contact
from germgrain.morphology._minkowski import Functionals, minkowski
from germgrain.morphology._two_point import TwoPoint, two_point

__all__ = [
    "Chords",
    "Contact",
    "Functionals",
    "TwoPoint",
    "chords",
    "contact",
    "minkowski",
    "two_point",
]

_publish(globals())

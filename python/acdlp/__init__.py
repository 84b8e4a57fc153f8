"""z3py's API over the acdlp-smt solver: Booleans, bit-vectors, arrays, functions and floats.

>>> from acdlp import *
>>> x = BitVec("x", 8)
>>> solve(3 * x == 1)
[x = 171]
"""

from . import _native
from ._arrays import *
from ._bitvectors import *
from ._booleans import *
from ._conversions import *
from ._expressions import *
from ._floats import *
from ._integers import *
from ._kinds import *
from ._lacking import *
from ._model import *
from ._parameters import *
from ._quantifiers import *
from ._solver import *
from ._text import *

__version__ = _native.VERSION

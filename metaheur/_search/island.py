"""One search with all the tactics, those that run a smaller search of their own included."""

from evominlp.metaheur._search.neighbourhoods import Focus, Recombine
from evominlp.metaheur._search.turns import Turns

MOST_IDLE_TURNS = 10  # what is left of a budget can be too little for any batch


class Island(Turns):
    kinds = (*Turns.kinds, Focus, Recombine)

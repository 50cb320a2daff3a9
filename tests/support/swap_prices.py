"""A kernel for the tests alone. Vector instructions do not run as plain Python."""

from pmdsl.optimize.kernels.graph.records import Graph
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.reinsertion.swapping import price_swap
from pmdsl.optimize.kernels.reinsertion.tails import Tails, relink
from pmdsl.schedule.core.shop import Shop


@kernel
def price_of_swap(shop: Shop, graph: Graph, tails: Tails, number: int) -> float:
    tails.walk[0].placed, first = len(graph.order), graph.nodes[number]
    relink(shop, graph, tails)
    return price_swap(shop, graph, tails, first, graph.nodes[first.next])

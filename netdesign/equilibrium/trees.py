"""Shortest-route trees: grown by Dijkstra's method once, and repaired as costs change.

A tree is stored as its arcs, each after the arc that enters its tail. Indices are unsigned
throughout, which spares the compiled code numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np

from netdesign.compiled import inline_kernel, kernel
from netdesign.model.arrays import Bools, Floats, Ints

_REPAIR_EFFORT = 3  # scans a vertex, past which growing the tree again is cheaper


class Arcs(NamedTuple):
    """The arrays of a Graph. An arc of no link has the link number `links`, which costs nothing."""

    first: Ints
    tail: Ints
    head: Ints
    link: Ints


class Labels(NamedTuple):
    """One thread's working arrays, by vertex."""

    distance: Floats
    entering: Ints  # the tree arc into the vertex
    place: Ints  # the position of that arc in the tree
    marked: Bools
    stack: Ints
    heap_key: Floats
    heap_vertex: Ints


@kernel
def new_labels(vertices: int, arcs: int) -> Labels:
    return Labels(
        np.empty(vertices),
        np.empty(vertices, dtype=np.uint32),
        np.empty(vertices, dtype=np.uint32),
        np.zeros(vertices, dtype=np.bool_),
        np.empty(vertices, dtype=np.uint32),
        np.empty(arcs + 3),
        np.empty(arcs + 3, dtype=np.uint32),
    )


@inline_kernel
def _sift_up(keys: Floats, vertices: Ints, at: int, key: float, vertex: int) -> None:
    """Put an entry into the hole `at` of a binary heap whose slot 0 holds minus infinity."""
    hole = np.uint32(at)
    while keys[hole >> np.uint32(1)] > key:
        above = np.uint32(hole >> np.uint32(1))
        keys[hole], vertices[hole] = keys[above], vertices[above]
        hole = above
    keys[hole], vertices[hole] = key, vertex


@inline_kernel
def _remove_top(keys: Floats, vertices: Ints, size: int) -> None:
    """Sink the hole at the top to a leaf without branching, then fill it with the last entry."""
    key, vertex = keys[size], vertices[size]
    keys[size] = np.inf
    hole, child = np.uint32(1), np.uint32(2)
    while child < size:
        child = np.uint32(child + np.uint32(keys[child + np.uint32(1)] < keys[child]))
        keys[hole], vertices[hole] = keys[child], vertices[child]
        hole, child = child, np.uint32(child << np.uint32(1))
    if size > 1:
        _sift_up(keys, vertices, int(hole), key, vertex)


@kernel
def grow_tree(arcs: Arcs, cost: Floats, source: int, labels: Labels, tree: Ints) -> int:
    """Dijkstra's method. Fills the labels and the tree, and returns the number of tree arcs."""
    first, head = arcs.first, arcs.head
    distance, entering = labels.distance, labels.entering
    keys, vertices = labels.heap_key, labels.heap_vertex
    distance[:] = np.inf
    distance[source] = 0.0
    keys[0], keys[1], vertices[1] = -np.inf, 0.0, source
    size, count = 1, 0
    while size:
        reached, vertex = keys[1], vertices[1]
        _remove_top(keys, vertices, size)
        size -= 1
        if reached > distance[vertex]:
            continue
        if vertex != source:
            tree[count] = entering[vertex]
            count += 1
        for arc in range(first[vertex], first[vertex + np.uint32(1)]):
            onward, total = head[arc], reached + cost[arc]
            if total < distance[onward]:
                distance[onward], entering[onward] = total, arc
                size += 1
                _sift_up(keys, vertices, size, total, onward)
    return count


@kernel
def _relabel(arcs: Arcs, cost: Floats, labels: Labels, tree: Ints) -> int:
    """Label along the old tree, then take every shortcut. Returns the first place improved."""
    tail, head = arcs.tail, arcs.head
    distance, entering, place = labels.distance, labels.entering, labels.place
    for position in range(len(tree)):
        arc = tree[position]
        vertex = head[arc]
        distance[vertex] = distance[tail[arc]] + cost[arc]
        entering[vertex], place[vertex] = arc, position
    earliest = len(tree)
    for arc in range(len(cost)):
        total, vertex = distance[tail[arc]] + cost[arc], head[arc]
        if total < distance[vertex]:
            distance[vertex], entering[vertex] = total, arc
            labels.marked[place[vertex]] = True
            earliest = min(earliest, int(place[vertex]))
    return earliest


@kernel
def _spread(arcs: Arcs, cost: Floats, labels: Labels, tree: Ints, earliest: int) -> bool:
    """Pass improved labels on, in the old tree's order. False if that takes too long."""
    first, head = arcs.first, arcs.head
    distance, entering, place, marked = labels[0], labels[1], labels[2], labels[3]
    count = len(tree)
    effort = _REPAIR_EFFORT * count
    while earliest < count:
        start, earliest = earliest, count
        for position in range(np.uint64(start), np.uint64(count)):
            if not marked[position]:
                continue
            marked[position] = False
            effort -= 1
            vertex = head[tree[position]]
            reached = distance[vertex]
            for arc in range(first[vertex], first[vertex + np.uint32(1)]):
                onward, total = head[arc], reached + cost[arc]
                if total < distance[onward]:
                    distance[onward], entering[onward] = total, arc
                    marked[place[onward]] = True
                    if place[onward] < position:
                        earliest = min(earliest, int(place[onward]))
        effort -= count // 16
        if effort < 0 and earliest < count:
            marked[:] = False
            return False
    return True


@kernel
def _reorder(arcs: Arcs, labels: Labels, tree: Ints) -> None:
    """Write the new entering arcs into the tree, keeping the old order where it still holds."""
    tail, head = arcs.tail, arcs.head
    entering, marked, stack, old = labels.entering, labels.marked, labels.stack, labels.place
    count = len(tree)
    for position in range(count):
        old[position] = head[tree[position]]
        marked[old[position]] = True
    filled = 0
    for position in range(count):
        vertex, depth = old[position], 0
        while marked[vertex]:
            marked[vertex] = False
            stack[depth] = entering[vertex]
            vertex = tail[entering[vertex]]
            depth += 1
        for level in range(depth - 1, -1, -1):
            tree[filled] = stack[level]
            filled += 1


@kernel
def repair_tree(
    arcs: Arcs, cost: Floats, source: int, labels: Labels, tree: Ints, count: int
) -> None:
    """Make a tree of `count` arcs shortest again. The same arcs must be open as when it grew."""
    labels.distance[:] = np.inf
    labels.distance[source] = 0.0
    used = tree[:count]
    earliest = _relabel(arcs, cost, labels, used)
    if earliest == count:
        return
    if _spread(arcs, cost, labels, used, earliest):
        _reorder(arcs, labels, used)
    else:
        grow_tree(arcs, cost, source, labels, tree)

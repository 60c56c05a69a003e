"""Shortest-route trees: grown by Dijkstra's method once, and repaired as costs change.

A tree is stored as its arcs, each after the arc that enters its tail. Indices are unsigned
throughout, which spares the compiled code numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np

from netdesign.compiled import inline_kernel, inner_kernel, tight_kernel
from netdesign.model.arrays import Bools, Floats, Ints, Out, Unsigned

_REPAIR_EFFORT = 3  # scans a vertex, past which growing the tree again is cheaper


class Arcs(NamedTuple):
    """The arrays of a Graph. An arc of no link has the link number `links`, which costs nothing."""

    first: Unsigned
    tail: Unsigned
    head: Unsigned
    link: Unsigned


class Labels(NamedTuple):
    """One thread's working arrays, by vertex."""

    distance: Floats
    entering: Unsigned  # the tree arc into the vertex
    place: Unsigned  # the position of that arc in the tree, from 1; 0 at the source
    marked: Bools  # by place, padded to whole words: the label has improved
    stack: Unsigned
    heap_key: Floats
    heap_vertex: Unsigned


@inner_kernel
def new_labels(vertices: int, arcs: int) -> Labels:
    return Labels(
        np.empty(vertices),
        np.empty(vertices, dtype=np.uint32),
        np.empty(vertices, dtype=np.uint32),
        np.zeros(8 * (vertices // 8 + 2), dtype=np.bool_),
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


@tight_kernel
def grow_tree(arcs: Arcs, cost: Floats, source: int, labels: Labels, tree: Out[Unsigned]) -> int:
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


@tight_kernel
def _relabel(arcs: Arcs, cost: Floats, labels: Labels, tree: Unsigned) -> int:
    """Label along the old tree, then take every shortcut. Returns the first place improved."""
    tail, head = arcs.tail, arcs.head
    distance, entering, place, marked = labels[0], labels[1], labels[2], labels[3]
    for position in range(len(tree)):
        arc = tree[position]
        vertex = head[arc]
        distance[vertex] = distance[tail[arc]] + cost[arc]
        entering[vertex], place[vertex] = arc, position + 1
    earliest = len(tree)
    for arc in range(len(cost)):
        total, vertex = distance[tail[arc]] + cost[arc], head[arc]
        if total < distance[vertex]:
            distance[vertex], entering[vertex] = total, arc
            marked[place[vertex]] = True
            earliest = min(earliest, int(place[vertex]) - 1)
    return earliest


@inline_kernel
def _next_marked(marked: Bools, words: Ints, at: int, end: int) -> int:
    """The first marked place from `at`, or `end`. `words` is the marks, eight at a time."""
    while at < end and not marked[np.uint64(at)]:
        at = at + 1 if words[np.uint64(at >> 3)] else (at | 7) + 1
    return min(at, end)


@tight_kernel
def _spread(arcs: Arcs, cost: Floats, labels: Labels, tree: Out[Unsigned], earliest: int) -> int:
    """Pass improved labels on, in the old tree's order, and write their arcs into the tree.

    Returns the first position whose arc now comes before its parent, or -1 if this takes too long.
    """
    first, tail, head = arcs.first, arcs.tail, arcs.head
    distance, entering, place, marked = labels[0], labels[1], labels[2], labels[3]
    count = disorder = len(tree)
    effort, words = _REPAIR_EFFORT * count, marked.view(np.int64)
    while earliest < count:
        position, earliest = earliest, count
        while True:
            position = _next_marked(marked, words, position + 1, count + 1) - 1
            if position == count:
                break
            marked[np.uint64(position + 1)] = False
            effort -= 1
            vertex = head[tree[np.uint64(position)]]
            tree[np.uint64(position)] = entering[vertex]
            if place[tail[entering[vertex]]] > position:
                disorder = min(disorder, position)
            reached = distance[vertex]
            for arc in range(first[vertex], first[vertex + np.uint32(1)]):
                onward, total = head[arc], reached + cost[arc]
                if total < distance[onward]:
                    distance[onward], entering[onward] = total, arc
                    marked[place[onward]] = True
                    if place[onward] <= position:
                        earliest = min(earliest, int(place[onward]) - 1)
        effort -= count // 64
        if effort < 0 and earliest < count:
            marked[:] = False
            return -1
    return disorder


@inner_kernel
def _reorder(arcs: Arcs, labels: Labels, tree: Out[Unsigned], disorder: int) -> None:
    """From this position on, move up each parent that comes after its child."""
    tail, head, entering, place = arcs.tail, arcs.head, labels.entering, labels.place
    stack, rest, filled = labels.stack, tree[disorder:].copy(), np.uint64(disorder)
    for index in range(len(rest)):
        arc, here = rest[index], np.uint32(disorder + index + 1)
        if place[head[arc]] < here:
            continue  # moved up already
        depth = 0
        while place[tail[arc]] > here:
            stack[depth] = arc
            place[tail[arc]] = 0
            arc = entering[tail[arc]]
            depth += 1
        tree[filled] = arc
        filled += np.uint64(1)
        for level in range(depth - 1, -1, -1):
            tree[filled] = stack[level]
            filled += np.uint64(1)


@inline_kernel
def repair_tree(
    arcs: Arcs, cost: Floats, source: int, labels: Labels, tree: Ints, count: int
) -> None:
    """Make a tree of `count` arcs shortest again. The same arcs must be open as when it grew."""
    labels.distance[:] = np.inf
    labels.distance[source], labels.place[source] = 0.0, 0
    used = tree[:count]
    disorder = _spread(arcs, cost, labels, used, _relabel(arcs, cost, labels, used))
    if disorder < 0:
        grow_tree(arcs, cost, source, labels, tree)
    elif disorder < count:
        _reorder(arcs, labels, used, disorder)

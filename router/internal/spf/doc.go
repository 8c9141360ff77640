// Package spf owns one level's topology and the shortest paths over it. It knows
// nothing of circuits, flooding or time.
//
//   - A [Graph] is what the level's LSPs say. Each is decoded into it once, as it arrives.
//   - A [Topology] is the links of one topology of RFC 5120 at one moment. It never
//     changes, and can be copied with edits.
//   - A [Tree] is the shortest paths from or towards any vertices of a topology. It
//     has the router's only implementation of Dijkstra's algorithm.
//   - A [Table] is one router's routes over a graph. It does only the work that the
//     changes since its last computation call for.
//   - A [Rule] is the one way in which a caller can make routes differ from those of plain IS-IS.
package spf

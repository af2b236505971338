// Package vicinity cuts a large network into blocks that lie together, each with the stations
// around it. Work that goes block by block takes time and memory in proportion to the stations.
//
// Every layout follows from the sites' positions and order alone.
package vicinity

import (
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// A Block is some stations of its own, after those that they are given.
type Block struct {
	Stations []int
	// Given is how many of the first are neighbours.
	Given int
}

// Whole is the block of all of so many stations.
func Whole(stations int) Block { return Block{Stations: upTo(stations)} }

// Own returns the stations that belong to this block and to no other.
func (b Block) Own() []int { return b.Stations[b.Given:] }

// Neighbours returns the others.
func (b Block) Neighbours() []int { return b.Stations[:b.Given:b.Given] }

// Of returns the block's columns of a matrix, which may have no rows. They must not be changed.
func (b Block) Of(all framework.Matrix) framework.Matrix {
	if all.Rows == 0 || b.Given == 0 && len(b.Stations) == all.Cols {
		return all
	}
	return all.Select(nil, b.Stations)
}

// Keep copies the block's own columns to a matrix of all stations. They are the last of the part, which need not have the neighbours'.
func (b Block) Keep(all, part framework.Matrix) {
	own := b.Own()
	for row := range part.Rows {
		to := all.Row(row)
		for k, v := range part.Row(row)[part.Cols-len(own):] {
			to[own[k]] = v
		}
	}
}

// Pick returns some entries of a list.
func Pick[T any](all []T, places []int) []T {
	picked := make([]T, len(places))
	for k, place := range places {
		picked[k] = all[place]
	}
	return picked
}

// thinning is how many times denser each level of a sequence is than the one before it.
const thinning = 16

// Sequence orders the sites in blocks of at most a size, each given up to so many neighbours from
// the blocks before it. The first is spread over the whole network, and later ones fill it in, level by level.
func Sequence(sites []framework.Site, size, neighbours int) []Block {
	if len(sites) <= size+neighbours {
		return []Block{Whole(len(sites))}
	}
	return SequenceThat(sites, size, neighbours, func([]int) bool { return true })
}

// SequenceThat is Sequence with each block halved until it fits, or has one site of its own. The blocks that fit are asked about in their order.
func SequenceThat(sites []framework.Site, size, neighbours int, fits func(own []int) bool) (blocks []Block) {
	s := spaceOf(sites)
	levels := [][]int{upTo(len(sites))}
	first := min(size, neighbours) // the next block may lie among all of it
	for last := levels[0]; len(last) > first; last = levels[len(levels)-1] {
		levels = append(levels, s.spread(last, max(first, len(last)/thinning)))
	}
	earlier := make([]bool, len(sites))
	for _, level := range slices.Backward(levels) {
		among := s.among(level)
		fresh := slices.DeleteFunc(slices.Clone(level), func(j int) bool { return earlier[j] })
		for _, own := range s.halve(s.cut(fresh, partsOf(len(fresh), size)), fits) {
			given := among.around(own, neighbours, func(j int) bool { return earlier[j] })
			blocks = append(blocks, Block{slices.Concat(given, own), len(given)})
			for _, j := range own {
				earlier[j] = true
			}
		}
	}
	return blocks
}

func (s space) halve(parts [][]int, fits func([]int) bool) (fitting [][]int) {
	for _, part := range parts {
		if fits(part) || len(part) == 1 {
			fitting = append(fitting, part)
		} else {
			fitting = append(fitting, s.halve(s.cut(part, 2), fits)...)
		}
	}
	return fitting
}

// Groups cuts the sites into compact groups of at most a size.
func Groups(sites []framework.Site, size int) [][]int {
	return spaceOf(sites).cut(upTo(len(sites)), partsOf(len(sites), size))
}

func partsOf(count, size int) int { return (count + size - 1) / size }

func upTo(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

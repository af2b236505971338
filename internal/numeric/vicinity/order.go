package vicinity

import "slices"

// Anchor gives every later block of a sequence up to so many sites of the first as neighbours too.
func Anchor(blocks []Block, count int) {
	first := blocks[0].Stations
	anchors := make([]int, min(count, len(first)))
	for k := range anchors {
		anchors[k] = first[k*len(first)/len(anchors)]
	}
	for b := 1; b < len(blocks); b++ {
		given := Union(blocks[b].Neighbours(), anchors)
		blocks[b] = Block{slices.Concat(given, blocks[b].Own()), len(given)}
	}
}

// Union returns the stations of some lists, in order and once each.
func Union(lists ...[]int) []int {
	all := slices.Concat(lists...)
	slices.Sort(all)
	return slices.Compact(all)
}

// Waves groups the blocks of a sequence of so many sites, so that each has all its neighbours in earlier waves.
func Waves(blocks []Block, sites int) (waves [][]int) {
	waveOf := make([]int, sites)
	for b, block := range blocks {
		wave := 0
		for _, j := range block.Neighbours() {
			wave = max(wave, waveOf[j]+1)
		}
		for _, j := range block.Own() {
			waveOf[j] = wave
		}
		if wave == len(waves) {
			waves = append(waves, nil)
		}
		waves[wave] = append(waves[wave], b)
	}
	return waves
}

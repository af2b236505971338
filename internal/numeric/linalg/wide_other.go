//go:build !amd64 || purego

package linalg

var hasAVX512 = false

func (*Packed) addStrip(View, float64, View, int, int) { panic("linalg: no AVX-512") }

func addRowsAVX512(*float64, int, *float64, *float64, *int, int) { panic("linalg: no AVX-512") }

func eliminateAVX512(*tiny, int, int, float64) { panic("linalg: no AVX-512") }

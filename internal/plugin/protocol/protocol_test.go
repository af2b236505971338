package protocol

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"google.golang.org/protobuf/proto"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// Plugins that are already built depend on these bytes.
func TestTheWireDoesNotChange(t *testing.T) {
	at := driver.Point{Data: 7, Parameters: []float64{-2}, Omega: framework.Matrix{Rows: 1, Cols: 1, Data: []float64{1}}}
	got, err := proto.Marshal(&EvaluateRequest{At: EncodePoint(at), Want: Want(driver.ScoresGradient)})
	want := []byte{
		0x0a, 28, // at
		0x08, 7, // data
		0x12, 8, 0, 0, 0, 0, 0, 0, 0, 0xc0, // parameters
		0x1a, 14, 0x08, 1, 0x10, 1, 0x1a, 8, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f, // omega
		0x10, 2, // want
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got % x, %v; want % x", got, err, want)
	}
}

func TestSitesKeepTheirOwnCovariates(t *testing.T) {
	sites := []framework.Site{
		{ID: "007", Point: orb.Point{1, 2}, X: 3, Y: 4, Position: [3]float64{5, 6, 7}, Covariates: map[string]float64{"elevation": 8, "coast": 0}},
		{ID: "Zürich", Covariates: map[string]float64{"elevation": -1}},
	}
	var d Decoder
	if got := d.Sites(EncodeSites(sites)); d.Err != nil || !reflect.DeepEqual(got, sites) {
		t.Errorf("got %v, %v", got, d.Err)
	}
	if _, err := proto.Marshal(EncodeSites([]framework.Site{{ID: "Z\xfcrich"}})); err != nil {
		t.Errorf("a name that is not UTF-8: %v", err)
	}
}

func TestFloatsAtAnyAlignment(t *testing.T) {
	want := []float64{math.Pi, math.Inf(-1), math.SmallestNonzeroFloat64}
	for shift := range 8 {
		var d Decoder
		if got := d.Floats(append(make([]byte, shift, 64), EncodeFloats(want)...)[shift:]); !slices.Equal(got, want) {
			t.Errorf("shifted by %d: %v", shift, got)
		}
	}
}

func TestMalformedMatrices(t *testing.T) {
	for _, m := range []*Matrix{{Rows: 1, Cols: 1, Data: make([]byte, 7)}, {Rows: 1 << 16, Cols: 1 << 16}, {Data: make([]byte, 8)}} {
		var d Decoder
		if d.Matrix(m); d.Err == nil {
			t.Errorf("%v was accepted", m)
		}
	}
}

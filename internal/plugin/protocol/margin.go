package protocol

import (
	"math"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/numeric/monotone"
)

// EncodePanel returns a message that may share the panel's memory.
func EncodePanel(p *framework.Panel) *Panel {
	return &Panel{
		Stations: EncodeSites(p.Stations), Step: encodeStep(p.Calendar.Step), Times: EncodeTimes(p.Calendar.Times), Values: EncodeMatrix(p.Values),
		Planar: p.Frame.Planar, CentreLon: p.Frame.Centre.Lon(), CentreLat: p.Frame.Centre.Lat(), Epsg: int32(p.Frame.EPSG),
	}
}

// Panel inverts EncodePanel.
func (d *Decoder) Panel(m *Panel) *framework.Panel {
	p := &framework.Panel{
		Frame:    geo.Frame{Planar: m.GetPlanar(), Centre: orb.Point{m.GetCentreLon(), m.GetCentreLat()}, EPSG: int(m.GetEpsg())},
		Stations: d.Sites(m.GetStations()),
		Calendar: framework.Calendar{Step: framework.Step(m.GetStep()), Times: DecodeTimes(m.GetTimes())},
		Values:   d.Matrix(m.GetValues()),
	}
	if p.Values.Rows != len(p.Calendar.Times) || p.Values.Cols != len(p.Stations) {
		d.fail("%d × %d readings of %d times and %d stations", p.Values.Rows, p.Values.Cols, len(p.Calendar.Times), len(p.Stations))
	}
	return p
}

// EncodeTimes returns times as the wire has them.
func EncodeTimes(times []int) []int64 { return convert[int64](times) }

// DecodeTimes inverts EncodeTimes.
func DecodeTimes(times []int64) []int { return convert[int](times) }

func convert[To, From int | int64](list []From) []To {
	out := make([]To, len(list))
	for i, v := range list {
		out[i] = To(v)
	}
	return out
}

// EncodeTable returns a message that may share the table's memory.
func EncodeTable(t *monotone.Table) *Table {
	return &Table{Levels: EncodeFloats(t.Levels), Values: EncodeFloats(t.Values)}
}

// Table inverts EncodeTable, and refuses one that falls.
func (d *Decoder) Table(m *Table) *monotone.Table {
	t := &monotone.Table{Levels: d.Floats(m.GetLevels()), Values: d.Floats(m.GetValues())}
	if err := t.Check(); err != nil {
		d.fail("%w", err)
	}
	return t
}

// EncodeSummary begins the reply to Inspect.
func EncodeSummary(s framework.MarginSummary) *FitDescription {
	m := &FitDescription{Family: s.Family, LogLikelihood: math.NaN(), Parameters: s.Parameters, Covariates: s.Covariates, Warnings: s.Warnings}
	if s.LogLikelihood != nil {
		m.LogLikelihood = *s.LogLikelihood
	}
	return m
}

// DecodeSummary inverts EncodeSummary. A result can hold no infinite likelihood, so that is none.
func DecodeSummary(m *FitDescription) framework.MarginSummary {
	s := framework.MarginSummary{Family: m.GetFamily(), Parameters: m.GetParameters(), Covariates: m.GetCovariates(), Warnings: m.GetWarnings()}
	if s.Parameters == nil {
		s.Parameters = map[string]float64{}
	}
	if l := m.GetLogLikelihood(); math.Abs(l) <= math.MaxFloat64 {
		s.LogLikelihood = &l
	}
	return s
}

// encodeStep sends samples without dates as the integer time 0, which every plugin knows.
func encodeStep(step framework.Step) string {
	if step == framework.Undated {
		step = framework.Integer
	}
	return string(step)
}

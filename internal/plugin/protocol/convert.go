package protocol

import (
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// validText mends a name from a file in another encoding: protobuf refuses all but UTF-8.
func validText(s string) string { return strings.ToValidUTF8(s, "\uFFFD") }

// EncodeInfo returns the reply to Describe.
func EncodeInfo(info driver.Info) *Description {
	m := &Description{Name: info.Name, Summary: info.Summary, Abilities: &Abilities{
		Gradient: info.Gradient, Predict: info.Predict, SimulateGiven: info.SimulateGiven, Tail: info.Tail, Censored: info.Censored,
		SimulateEach: info.SimulateEach,
	}}
	m.Parameters = EncodeParameters(info.Parameters)
	for _, start := range info.Starts {
		m.Starts = append(m.Starts, &Start{Values: start})
	}
	return m
}

// DecodeInfo inverts EncodeInfo.
func DecodeInfo(m *Description) driver.Info {
	can := m.GetAbilities()
	info := driver.Info{
		Description: framework.Description{Name: m.GetName(), Summary: m.GetSummary()},
		Abilities: driver.Abilities{
			Gradient: can.GetGradient(), Predict: can.GetPredict(), SimulateGiven: can.GetSimulateGiven(), Tail: can.GetTail(), Censored: can.GetCensored(),
			SimulateEach: can.GetSimulateEach(),
		},
	}
	info.Parameters = DecodeParameters(m.GetParameters())
	for _, start := range m.GetStarts() {
		info.Starts = append(info.Starts, start.GetValues())
	}
	return info
}

// EncodeParameters returns those of a family or of a kernel.
func EncodeParameters(parameters []framework.Parameter) (list []*Parameter) {
	for _, p := range parameters {
		list = append(list, &Parameter{
			Name: p.Name, Lower: p.Lower, Upper: p.Upper, Start: p.Start,
			Unit: p.Unit, Fixed: p.Fixed, Along: p.Along, Intercept: p.Intercept, Logarithm: p.Logarithm,
		})
	}
	return list
}

// DecodeParameters inverts EncodeParameters.
func DecodeParameters(list []*Parameter) (parameters []framework.Parameter) {
	for _, p := range list {
		parameters = append(parameters, framework.Parameter{
			Name: p.Name, Lower: p.Lower, Upper: p.Upper, Start: p.Start,
			Unit: p.Unit, Fixed: p.Fixed, Along: p.Along, Intercept: p.Intercept, Logarithm: p.Logarithm,
		})
	}
	return parameters
}

// EncodeData returns the request of Load.
func EncodeData(data driver.Data) *Data {
	m := &Data{Sites: EncodeSites(data.Sites), Options: data.Options, Scores: EncodeMatrix(data.Scores)}
	if data.Sides.Rows > 0 {
		m.Sides = EncodeMatrix(data.Sides)
	}
	return m
}

// Data inverts EncodeData.
func (d *Decoder) Data(m *Data) driver.Data {
	return driver.Data{Sites: d.Sites(m.GetSites()), Options: m.GetOptions(), Scores: d.Matrix(m.GetScores()), Sides: d.Matrix(m.GetSides())}
}

// EncodePoint returns the part that most requests share.
func EncodePoint(at driver.Point) *Point {
	return &Point{
		Data: uint64(at.Data), Parameters: EncodeFloats(at.Parameters),
		Omega: EncodeMatrix(at.Omega), Scores: EncodeMatrix(at.Scores),
	}
}

// Point inverts EncodePoint.
func (d *Decoder) Point(m *Point) driver.Point {
	return driver.Point{
		Data: driver.Handle(m.GetData()), Parameters: d.Floats(m.GetParameters()),
		Omega: d.Matrix(m.GetOmega()), Scores: d.Matrix(m.GetScores()),
	}
}

// EncodeGradient returns the reply to Evaluate.
func EncodeGradient(g framework.Gradient) *Evaluation {
	return &Evaluation{
		LogDensity: EncodeFloats(g.LogDensity), ByParameters: EncodeFloats(g.Parameters),
		ByOmega: EncodeMatrix(g.Omega), ByScores: EncodeMatrix(g.Scores), LogDensityError: EncodeFloats(g.Errors),
	}
}

// Gradient inverts EncodeGradient.
func (d *Decoder) Gradient(m *Evaluation) framework.Gradient {
	return framework.Gradient{
		LogDensity: d.Floats(m.GetLogDensity()), Parameters: d.Floats(m.GetByParameters()),
		Omega: d.Matrix(m.GetByOmega()), Scores: d.Matrix(m.GetByScores()), Errors: d.Floats(m.GetLogDensityError()),
	}
}

// EncodeTargets returns the new sites of Predict and SimulateGiven.
func EncodeTargets(t framework.Targets) *Targets {
	return &Targets{Sites: EncodeSites(t.Sites), Cross: EncodeMatrix(t.Cross), Omega: EncodeMatrix(t.Omega)}
}

// Targets inverts EncodeTargets.
func (d *Decoder) Targets(m *Targets) framework.Targets {
	return framework.Targets{Sites: d.Sites(m.GetSites()), Cross: d.Matrix(m.GetCross()), Omega: d.Matrix(m.GetOmega())}
}

// EncodeDraws returns the count and seed of a simulation.
func EncodeDraws(d driver.Draws) *Draws { return &Draws{Count: uint64(max(0, d.Count)), Seed: d.Seed} }

// DecodeDraws inverts EncodeDraws.
func DecodeDraws(m *Draws) driver.Draws {
	return driver.Draws{Count: int(m.GetCount()), Seed: m.GetSeed()}
}

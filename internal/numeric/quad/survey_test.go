package quad

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

type knownLaw interface {
	LogProb(x float64) float64
	CDF(x float64) float64
}

// twoModes is an even mixture.
type twoModes [2]distuv.Normal

func (m twoModes) LogProb(x float64) float64 { return math.Log(m[0].Prob(x) + m[1].Prob(x)) }
func (m twoModes) CDF(x float64) float64     { return (m[0].CDF(x) + m[1].CDF(x)) / 2 }

// surveyed starts from a standard normal law, whatever the density is.
func surveyed(logDensity func(float64) float64) (table *Table, nodes int) {
	s := NewSurvey(floats.Span(make([]float64, 13), -6, 6), 12)
	for len(s.Wanted) > 0 {
		var logs []float64
		for _, x := range s.Wanted {
			logs = append(logs, logDensity(x))
		}
		nodes += len(logs)
		s.Add(logs)
	}
	return s.Table(), nodes
}

func TestASurveyFindsLawsUnlikeItsGuess(t *testing.T) {
	for name, law := range map[string]knownLaw{
		"narrow": distuv.Normal{Mu: 0.37, Sigma: 0.003}, "far": distuv.Normal{Mu: 9, Sigma: 0.4}, "wide": distuv.Normal{Sigma: 2},
		"heavy": distuv.StudentsT{Sigma: 0.1, Nu: 3}, "skewed": distuv.GumbelRight{Mu: -2, Beta: 0.6}, "cusp": distuv.Laplace{Mu: 0.3, Scale: 0.5},
		"two modes": twoModes{{Mu: -2, Sigma: 0.4}, {Mu: 1.5, Sigma: 0.8}}, "one end": distuv.Exponential{Rate: 2},
		"between the nodes": distuv.Uniform{Min: 0.1, Max: 0.4},
	} {
		table, _ := surveyed(law.LogProb)
		for _, z := range []float64{-2.3, -1, 0, 0.4, 2.3} {
			if got, want := law.CDF(table.Value(z)), distuv.UnitNormal.CDF(z); !(math.Abs(got-want) < 5e-4) {
				t.Errorf("%s: the quantile at %.4f has the probability %.4f", name, want, got)
			}
		}
	}
}

func TestASurveyOfTheGuessedLawTakesOnePass(t *testing.T) {
	if table, nodes := surveyed(distuv.UnitNormal.LogProb); nodes != 13 || math.Abs(table.Value(4.5)-4.5) > 1e-3 {
		t.Errorf("%d nodes gave %v for 4.5", nodes, table.Value(4.5))
	}
}

func TestASurveyOfNoMassEnds(t *testing.T) {
	if table, nodes := surveyed(func(float64) float64 { return math.Inf(-1) }); table != nil || nodes > 2*mostNodes {
		t.Errorf("%d nodes gave %v", nodes, table)
	}
}

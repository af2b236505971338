package verdict

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
)

// explain writes the headline, and a short paragraph each on what to use, the choice, the misfits and the scores.
func (c Contest) explain(v *result.Verdict) {
	selected := c.find(c.Selected)
	switch v.Outcome {
	case result.NoModel:
		v.Headline = "No model can be recommended"
		v.Summary = []string{"No fit converged, so none is selected. The numbers are those at which the search stopped; try other starts, or fix some parameters."}
		return
	case result.NoClearWinner:
		v.Headline = "No clear winner: " + c.Selected + " leads"
	case result.OnlyModel:
		v.Headline = c.Selected + " is the only candidate"
	default:
		v.Headline = "Use " + c.Selected + ": it is the clear winner"
	}
	if v.Outcome == result.ClearWinner && len(v.Misfits) > 0 {
		v.Headline = c.Selected + " is the clear winner, but it does not fit in full"
	}
	scores := strings.TrimSpace(krigingInWords(v, selected) + " " + c.agreement(v))
	v.Summary = []string{c.advice(v), c.choice(v) + c.caveats(selected), scores}
	if len(v.Misfits) > 0 {
		v.Summary = append(v.Summary, "Even "+c.Selected+" does not fit in full. "+strings.Join(v.Misfits, " "))
	}
}

func (c Contest) advice(v *result.Verdict) string {
	named := func(name, reason string) string {
		if name == c.Selected {
			return name
		}
		return fmt.Sprintf("%s (--model %[1]s), %s", name, reason)
	}
	text := fmt.Sprintf("For maps, use %s. For joint extremes, use %s.",
		named(v.ForMaps, "which predicts better"), named(v.ForExtremes, "the tied model whose χ is closest to the data's"))
	if v.ForMaps == c.Selected && v.ForExtremes == c.Selected {
		text = fmt.Sprintf("Use %s for maps and for joint extremes.", c.Selected)
	}
	if v.Outcome == result.NoClearWinner {
		text += " Where a risk matters, check that it holds under the other tied models too."
	}
	return text
}

func (c Contest) choice(v *result.Verdict) string {
	if v.Outcome == result.OnlyModel && c.Areas != nil {
		return "One date cannot show whether extremes come together, so a joint risk rests on this family's word for it."
	}
	if v.Outcome == result.OnlyModel {
		return fmt.Sprintf("No other model could be selected, so nothing shows that %s is the best family for these data.", c.Selected)
	}
	next := c.rivals()[0]
	if v.Outcome == result.NoClearWinner {
		next = *c.find(v.Tied[1])
	}
	d := next.Differences.BIC
	lead := fmt.Sprintf("%s has the best BIC, %.1f below that of %s", c.Selected, *next.BIC-*c.find(c.Selected).BIC, next.Name)
	units, another := "dates", "stretch of time"
	if c.Areas != nil {
		units, another = "areas", "snapshot"
	}
	if d == nil || d.Interval == nil {
		return lead + fmt.Sprintf(", but the record has too few %s (%d) to say how sure that is.", units, len(next.Rows))
	}
	lead += fmt.Sprintf(" (95%% interval %s to %s)", words.Fixed(d.Interval[0], 1), words.Fixed(d.Interval[1], 1))
	if v.Outcome == result.ClearWinner {
		return lead + ". Its lead over every other model holds when the " + units + " are resampled."
	}
	return lead + fmt.Sprintf(". Another %s could as well favour %s.", another, words.Join(v.Tied[1:], "or")) + c.beatenByTied(v)
}

// beatenByTied names the models that are out although their interval against the selected one holds zero.
func (c Contest) beatenByTied(v *result.Verdict) string {
	var beaten []string
	for _, m := range c.rivals() {
		if m.Differences.BIC.Standing() != result.Worse && !slices.Contains(v.Tied, m.Name) {
			beaten = append(beaten, m.Name)
		}
	}
	if beaten == nil {
		return ""
	}
	return fmt.Sprintf(" One of those is clearly better than %s.", words.Join(beaten, "and"))
}

func (c Contest) caveats(selected *Candidate) (text string) {
	var unconverged []string
	for _, m := range c.Candidates {
		if !m.Status.Trusted() && *m.BIC < *selected.BIC {
			unconverged = append(unconverged, m.Name)
		}
	}
	if len(unconverged) > 0 {
		text += fmt.Sprintf(" %s reached a better BIC but did not converge, and so was passed over.", words.Join(unconverged, "and"))
	}
	switch selected.Status {
	case result.Boundary:
		text += fmt.Sprintf(" The fit of %s ended on a bound of %s.", selected.Name, words.Join(selected.AtBound, "and"))
	case result.Fixed:
		text += fmt.Sprintf(" The parameters of %s were given, not fitted.", selected.Name)
	}
	return text + c.closerRival(selected)
}

// closerRival names the model whose Δ undercuts the selected one's by the most noise floors, if by more than one.
// The likelihood weighs near pairs most, so its favourite can be far off for the others.
func (c Contest) closerRival(selected *Candidate) (text string) {
	if selected.Delta == nil || selected.NoiseFloor == nil {
		return ""
	}
	own, floor, most := each(selected.Delta), each(selected.NoiseFloor), 1.0
	for _, m := range c.rivals() {
		for k, name := range measureNames {
			if m.Delta != nil && (own[k]-each(m.Delta)[k])/floor[k] > most {
				most = (own[k] - each(m.Delta)[k]) / floor[k]
				text = fmt.Sprintf(" Yet %s is closer to the data's %s (Δ %.3f against %.3f).", m.Name, name, each(m.Delta)[k], own[k])
			}
		}
	}
	return text
}

func krigingInWords(v *result.Verdict, selected *Candidate) string {
	d := selected.Differences.Kriging
	switch {
	case v.Score == "":
		return "No prediction was scored, so nothing shows whether it beats kriging. That takes data.holdout or scores.folds."
	case d == nil:
		return "It could not be compared with kriging, as one of the two has no scores."
	}
	standing := map[result.Standing]string{result.Better: "beats", result.Worse: "loses to", result.Unclear: "cannot be told from"}[v.Kriging]
	if d.Interval == nil && d.Estimate != 0 { // chance was not weighed, so only the order can be told
		standing = map[bool]string{true: "is ahead of", false: "is behind"}[d.Estimate < 0]
	}
	return fmt.Sprintf("%s %s kriging %s: its %s is %s against %s, %s.",
		selected.Name, standing, where(v), strings.ToUpper(v.Score), words.Significant(d.Reference+d.Estimate, 3), words.Significant(d.Reference, 3), relative(d))
}

func (c Contest) agreement(v *result.Verdict) string {
	if v.Score == "" || !slices.ContainsFunc(c.rivals(), func(m Candidate) bool { return m.Differences.Score != nil }) {
		return ""
	}
	name := strings.ToUpper(v.Score)
	if v.BestPredictor == c.Selected {
		return fmt.Sprintf("BIC and the scores agree: %s also has the best %s of the models.", c.Selected, name)
	}
	d := c.find(v.BestPredictor).Differences.Score
	if !v.Disagree {
		return fmt.Sprintf("The scores do not contradict BIC: the %s of %s is %s, which may be chance.", name, v.BestPredictor, relative(d))
	}
	degree := ""
	if -d.Estimate < d.Reference/100 {
		degree = " slightly"
	}
	return fmt.Sprintf("BIC and the scores disagree%s: %s predicts better %s, where its %s is %s. "+
		"BIC judges how the stations vary together, which matters for joint extremes; the score judges one site at a time.",
		degree, v.BestPredictor, where(v), name, relative(d))
}

func where(v *result.Verdict) string {
	if v.Split == "holdout" {
		return "at the held-out stations"
	}
	return "in cross-validation"
}

// relative words a difference of scores as a share of the one that it is compared with.
func relative(d *result.Difference) string {
	if d.Reference <= 0 {
		return fmt.Sprintf("%.2g higher", d.Estimate)
	}
	scale, direction := 100/d.Reference, "higher"
	if d.Estimate < 0 {
		scale, direction = -scale, "lower"
	}
	digits := 1
	if scale*d.Estimate < 0.5 {
		digits = 2
	}
	text := fmt.Sprintf("%.*f%% %s", digits, scale*d.Estimate, direction)
	if d.Interval == nil {
		return text + " (too few dates for an interval)"
	}
	a, b := scale*d.Interval[0], scale*d.Interval[1]
	if d.Standing() == result.Unclear {
		return text + fmt.Sprintf(" (95%% interval %.*f%% lower to %.*f%% higher)", digits, math.Abs(a), digits, math.Abs(b))
	}
	return text + fmt.Sprintf(" (95%% interval %.*f%% to %.*f%%)", digits, min(a, b), digits, max(a, b))
}

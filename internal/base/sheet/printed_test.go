package sheet

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

func TestEachFormKeepsTextAsText(t *testing.T) {
	short := func(v float64) string {
		if math.IsNaN(v) {
			return ""
		}
		return strconv.FormatFloat(v, 'g', 2, 64)
	}
	nan := math.NaN()
	table := Table{
		Columns: []Column{
			{Key: "model", Title: "Model"}, {Key: "gap", Title: "Δ", Maths: `\Delta`, Format: short},
			{Key: "low", Title: "95%", Format: short, Bracketed: true}, {Key: "high", Format: short, Bracketed: true}, {Key: "none", Title: "None", Format: short},
		},
		Rows: [][]any{{"=a|b_<i>\n\\input{x}&5%", -1.234, -2.0, 3e-7, nan}, {"[2]", nan, nan, nan, nan}},
	}
	for got, want := range map[string]string{
		string(table.CSV()): "model,gap,low,high,none\n\"'=a|b_<i>\n\\input{x}&5%\",-1.234,-2,3e-07,\n[2],,,,\n",
		string(table.Markdown()): `| Model | Δ (95%) |
| --- | --: |
| =a\|b\_\<i\> \\input{x}\&5% | -1.2 (-2 to 3e-07) |
| \[2\] |  |
`,
		string(table.LaTeX()): `\begin{tabular}{lr}
\hline
Model & $\Delta$ (95\%) \\
\hline
=a\textbar{}b\_\textless{}i\textgreater{} \textbackslash{}input\{x\}\&5\% & $-1.2$ ($-2$ to $3\cdot10^{-7}$) \\
{[}2{]} &  \\
\hline
\end{tabular}
`,
	} {
		if got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestALongNameIsBrokenAndKeptWhole(t *testing.T) {
	name := strings.Repeat("a_long name ", 9) + strings.Repeat("W", 70)
	text := string(Table{Keys: 1, Columns: []Column{{Title: "Model"}, {Title: "Note"}}, Rows: [][]any{{name, "short"}}}.LaTeX())
	if !strings.Contains(text, `\\W`) || !strings.Contains(strings.NewReplacer(`\\`, "", `\_`, "_").Replace(text), name) {
		t.Errorf("the name is not broken, or has lost letters:\n%s", text)
	}
}

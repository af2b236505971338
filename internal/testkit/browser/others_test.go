package browser

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The page may write to the terminal, and the browser looks up no host.
const firefoxSettings = `
user_pref("browser.dom.window.dump.enabled", true);
user_pref("network.dns.disabled", true);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
`

const witness = `<script>
addEventListener("error", (e) => dump("page error: " + e.message + "\n"));
addEventListener("load", () => {
  document.getElementById("map-canvas").dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowLeft"}));
  dump("readout: " + document.getElementById("map-readout").children[1].textContent + "\n");
});
</script>`

func checkInFirefox(t *testing.T, dir string) {
	firefox := find(t, "firefox-esr")
	text, err := os.ReadFile(filepath.Join(dir, "report.html"))
	must(t, err)
	page := writeFile(t, "report.html", strings.Replace(string(text), "<body>", "<body>"+witness, 1))
	profile := filepath.Dir(writeFile(t, "user.js", firefoxSettings))
	t.Setenv("HOME", profile)
	out := run(t, firefox, "--headless", "--no-remote", "--profile", profile, "--window-size=1100,600", "--screenshot", filepath.Join(profile, "page.png"), Address(page))
	if strings.Contains(out, "page error") || !strings.Contains(out, "readout: Estimate") {
		t.Errorf("Firefox says:\n%s", out)
	}
}

// checkTheLaTeX compiles the tables on A4.
func checkTheLaTeX(t *testing.T, dir string) {
	const document = `\documentclass[a4paper]{article}\begin{document}\input{%[1]s/tables/comparison}\par\input{%[1]s/tables/parameters}\end{document}`
	path := writeFile(t, "tables.tex", fmt.Sprintf(document, filepath.ToSlash(dir)))
	log := run(t, find(t, "pdflatex"), "-interaction=nonstopmode", "-no-shell-escape", "-output-directory", filepath.Dir(path), path)
	if text, err := os.ReadFile(strings.TrimSuffix(path, "tex") + "log"); err != nil || strings.Contains(string(text), "Overfull") {
		t.Errorf("a table does not fit the page, or there is no log (%v):\n%s", err, log)
	}
}

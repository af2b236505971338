package words

import "testing"

func TestHintOffersOnlyWhatIsNear(t *testing.T) {
	for word, want := range map[string]string{"trned": ` (did you mean "trend"?)`, "AR": ` (did you mean "ar"?)`, "elevation": ""} {
		if got := Hint(word, []string{"ar", "trend", "harmonics"}); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}

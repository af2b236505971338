// Package must shortens the steps of a test that are not what it tests.
package must

import "testing"

// Get returns the value, and panics on an error. It takes no testing.TB, so that it can wrap a call.
func Get[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Do ends the test on an error.
func Do(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

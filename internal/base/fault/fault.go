// Package fault marks the errors that the user can mend in their input or
// config, so that the command can exit with 2 for them and with 1 for the rest.
package fault

import (
	"errors"
	"fmt"
)

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// Input formats an error in the user's input. It should name the place, the value and the way out.
func Input(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// IsInput reports whether err, or an error that it wraps, came from Input.
func IsInput(err error) bool { return errors.As(err, new(inputError)) }

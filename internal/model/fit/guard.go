package fit

// A Guard watches the folder that a set was read from, which another run may replace.
type Guard interface {
	// Current fails unless the folder still holds the set.
	Current() error
	// AfterReading takes the outcome of reading the Inputs, and fails if they were not the set's own.
	AfterReading(err error) error
}

// unguarded is the Guard of a set that no folder holds.
type unguarded struct{}

func (unguarded) Current() error { return nil }

func (unguarded) AfterReading(err error) error { return err }

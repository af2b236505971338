package copula

import "github.com/tailfield/tailfield/framework"

// deriving is a kernel with functions of its parameters that a result should give too.
type deriving interface {
	Derived(p framework.Values) framework.Values
}

// Derived returns those functions of the kernel's parameters, or nil if it has none.
func (m Model) Derived() map[string]float64 {
	kernel, ok := m.Kernel.(deriving)
	if !ok {
		return nil
	}
	values, _ := m.split()
	list := kernel.Derived(values)
	if len(list.Names) == 0 {
		return nil
	}
	derived := map[string]float64{}
	for i, name := range list.Names {
		derived[name] = list.Numbers[i]
	}
	return derived
}

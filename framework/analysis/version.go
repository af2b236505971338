package analysis

import "runtime/debug"

const modulePath = "github.com/tailfield/tailfield"

// Version is that of Tailfield's module in this program, or "devel" if the build recorded none.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if module.Path == modulePath && module.Replace == nil && module.Version != "" && module.Version != "(devel)" {
				return module.Version
			}
		}
	}
	return "devel"
}

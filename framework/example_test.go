package framework_test

import (
	"fmt"
	"log"

	"github.com/tailfield/tailfield/framework"
)

// A calendar lists only the dates that have a reading, so a lag is not always the row before.
func ExampleCalendar_Lag() {
	first, err := framework.Day.Parse("2020-02-27")
	if err != nil {
		log.Fatal(err)
	}
	c := framework.Calendar{Step: framework.Day, Times: []int{first, first + 1, first + 3}}
	_, ok := c.Lag(2, 1)
	fmt.Println(c.Label(2), "follows a date with readings:", ok)
	row, _ := c.Lag(2, 2)
	fmt.Println("two days before it is", c.Label(row))
	// Output:
	// 2020-03-01 follows a date with readings: false
	// two days before it is 2020-02-28
}

// A family describes a plane once, and reads it at any site.
func ExamplePlane() {
	values := framework.Values{Numbers: []float64{1, 0.5, -2}}
	for _, p := range framework.Plane("alpha", 0, -10, 10, 5) {
		values.Names = append(values.Names, p.Name)
	}
	fmt.Println(values.Names, values.Plane("alpha", framework.Site{X: 4, Y: 1}))
	// Output: [alpha_0 alpha_1 alpha_2] 1
}

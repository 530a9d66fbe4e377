package physical

import "math/rand/v2"

// blankReach is more blank nodes than any store will ever number.
const blankReach = 1 << 40

// AvoidBlank keeps the store from numbering a blank node as another store has. To count on from that number would
// only meet the other store's next one, so the count moves to a random place far away.
func (d *Draft) AvoidBlank(number int64) {
	if number > d.Blanks && number-d.Blanks < blankReach {
		d.Blanks = blankReach + rand.Int64N(1<<62)
	}
}

// AvoidCommonBlanks moves the count away from the numbers that every store starts with.
func (d *Draft) AvoidCommonBlanks() {
	if d.Blanks < blankReach {
		d.AvoidBlank(d.Blanks + 1)
	}
}

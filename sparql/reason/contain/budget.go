package contain

// DefaultBudget is the number of steps allowed where the caller names none. A
// step is one triple pattern copied, derived or compared.
const DefaultBudget = 1_000_000

// budget counts the steps that are left. Every search fails once it is spent.
type budget struct{ left int }

func (b *budget) spend(steps int) bool {
	b.left -= steps
	return !b.spent()
}

func (b *budget) spent() bool { return b.left < 0 }

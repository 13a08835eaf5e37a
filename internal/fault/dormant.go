package fault

// Rules for retiring dormant accounts.
const (
	DormantWholeSet  Rule = "dormant.whole-set"
	DormantConfirmed Rule = "dormant.confirmed"
	DormantFound     Rule = "dormant.found"
)

func dormantFaults() Set {
	return Set{
		{Name: "accounts.finds-none-dormant", Effect: "No account ever counts as dormant.", Off: []Rule{DormantFound}},
		{Name: "accounts.retires-linked", Effect: "An account counts as dormant while one that is linked to it is in use.", Off: []Rule{DormantWholeSet}},
		{Name: "accounts.retires-unconfirmed", Effect: "Dormant accounts are removed without the code of their list.", Off: []Rule{DormantConfirmed}},
	}
}

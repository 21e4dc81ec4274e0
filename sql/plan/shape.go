package plan

import "slices"

// The methods of Node.

func (*Scan) Inputs() []*Node        { return nil }
func (*Values) Inputs() []*Node      { return nil }
func (*Series) Inputs() []*Node      { return nil }
func (*SharedScan) Inputs() []*Node  { return nil }
func (n *Filter) Inputs() []*Node    { return []*Node{&n.Input} }
func (n *Project) Inputs() []*Node   { return []*Node{&n.Input} }
func (n *Aggregate) Inputs() []*Node { return []*Node{&n.Input} }
func (n *Sort) Inputs() []*Node      { return []*Node{&n.Input} }
func (n *Limit) Inputs() []*Node     { return []*Node{&n.Input} }
func (n *Join) Inputs() []*Node      { return []*Node{&n.Left, &n.Right} }

func (n *SetOp) Inputs() []*Node {
	inputs := make([]*Node, len(n.Branches))
	for i := range n.Branches {
		inputs[i] = &n.Branches[i]
	}
	return inputs
}

func (n *Scan) Output() []ColumnID       { return n.Columns }
func (n *Values) Output() []ColumnID     { return n.Columns }
func (n *Series) Output() []ColumnID     { return []ColumnID{n.Column} }
func (n *SharedScan) Output() []ColumnID { return n.Columns }
func (n *Filter) Output() []ColumnID     { return n.Input.Output() }
func (n *Project) Output() []ColumnID    { return n.Columns }
func (n *Sort) Output() []ColumnID       { return n.Input.Output() }
func (n *Limit) Output() []ColumnID      { return n.Input.Output() }
func (n *SetOp) Output() []ColumnID      { return n.Columns }

func (n *Aggregate) Output() []ColumnID {
	columns := slices.Clone(n.KeyColumns)
	for _, call := range n.Calls {
		columns = append(columns, call.Column)
	}
	return columns
}

func (n *Join) Output() []ColumnID {
	switch n.Kind {
	case Semi, Anti:
		return n.Left.Output()
	case Mark:
		return append(slices.Clone(n.Left.Output()), n.Mark)
	}
	return slices.Concat(n.Left.Output(), n.Right.Output())
}

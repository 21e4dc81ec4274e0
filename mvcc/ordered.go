package mvcc

// OrderColumn is one column of an ordered index.
type OrderColumn struct {
	Ordinal    int  `json:"ordinal"`
	Descending bool `json:"descending,omitempty"`
	NullsFirst bool `json:"nulls_first,omitempty"`
}

// soundstep/1 calculus=mungo mutant=Op_S.swaps-operands expect=violation property=equivalence
class main[{main; end}] {
    bool p
    void main() { p = (0 <= -9223372036854775808) }
}

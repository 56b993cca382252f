// soundstep/1 calculus=mungo mutant=Seq_B.first-value expect=violation property=equivalence
class main[{main; end}] {
    void main() {
        false;
        unit
    }
}

// soundstep/1 calculus=mungo mutant=Main.usage expect=violation property=lemma-11
class main[end] {
    void main() { unit }
}

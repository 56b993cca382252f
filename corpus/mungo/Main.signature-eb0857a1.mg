// soundstep/1 calculus=mungo mutant=Main.signature expect=violation property=lemma-11 premise=WTP.types
class main[{main; end}] {
    void main(int x) { unit }
}

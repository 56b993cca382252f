// soundstep/1 calculus=mungo mutant=Lab.void expect=violation property=lemma-9 rule=Lbl_S premise=WTC.value
class main[{main; end}] {
    void main() {
        k: false
    }
}

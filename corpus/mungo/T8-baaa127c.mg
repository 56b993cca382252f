// soundstep/1 calculus=mungo erratum=T8 expect=violation property=lemma-10 rule=Asgn_S
class A[end] {
}
class main[{main; end}] {
    A p
    void main() { p = new A }
}

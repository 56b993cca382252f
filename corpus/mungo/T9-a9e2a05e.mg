// soundstep/1 calculus=mungo erratum=T9 expect=violation property=completion
class main[{main; end}] {
    void main() { unit }
}

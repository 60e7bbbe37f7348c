#pragma once

#include <map>
#include <string>
#include <vector>

namespace matident {

// The statements of one Fortran routine, as they are traced. Its variables are numbered: T1 is real, and L2
// logical.
class FortranBody {
 public:
  // What a statement is made of: its text, and the variables that it reads.
  struct Term {
    std::string text;
    std::vector<int> reads;
  };

  int NewVariable() { return ++count_; }
  // The variable that has this value. An earlier one serves again, if its block is still open.
  int Define(char type, const Term& value);
  void Assign(int variable, const Term& value);
  // One that is always kept.
  void Add(const Term& statement);
  void Open(const Term& statement);
  void Close(const std::string& statement);

  // In fixed form, and without the variables that nothing reads.
  std::string Text() const;

 private:
  struct Statement {
    Term term;
    int sets;  // 0 for one that is always kept.
    size_t depth;
  };

  int count_ = 0;
  std::vector<Statement> statements_;
  std::vector<std::map<std::string, int>> known_{1};  // For each open block.
};

}  // namespace matident

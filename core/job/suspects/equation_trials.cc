// The mistakes that show in the equations of a mechanism, where those have yielded to the integral method.
#include <fmt/core.h>

#include <algorithm>

#include "core/base/robust.h"
#include "core/job/run/checks/equation_evidence.h"
#include "core/job/suspects/column_mistakes.h"

namespace matident {
namespace {

class EquationInquiry {
 public:
  EquationInquiry(const Inquiry& inquiry, size_t experiment, std::vector<Suspect>& suspects)
      : inquiry_(inquiry),
        e_(experiment),
        columns_(inquiry.fit().spec(), inquiry.JobIndex(experiment)),
        loads_(inquiry.fit().experiments()[experiment].loads()),
        suspects_(suspects),
        baseline_(BaselineOfEquations()) {}

  void Run() {
    for (const ColumnUse* use : columns_.Distinct()) {
      if (!use->is_load()) continue;
      AskOffset(*use);
      AskSign(*use);
    }
    AskLag();
  }

 private:
  Baseline BaselineOfEquations() const {
    std::vector<double> patterns;
    for (const Trajectory::Track* track : YieldingEquations(inquiry_.outcome()))
      patterns.push_back(track->lasting);
    return {EquationEvidence(inquiry_.fit(), inquiry_.outcome(), {}), inquiry_.Limits(), patterns,
            std::vector<double>(patterns.size(), 1)};
  }

  // `change` acts on the loads that follow `column`, or on all if that is empty.
  LoadChange OfLoads(const std::string& column,
                     const std::function<double(const Signal&, double time)>& change) const {
    return [this, column, change](size_t e, size_t s, double time) {
      const bool own =
          e == e_ && (column.empty() || IsSameColumn(inquiry_.setup(e).load_labels[s].column, column));
      return own ? change(loads_[s], time) : 0;
    };
  }

  Evidence Gather(const std::vector<LoadChange>& changes) const {
    return EquationEvidence(inquiry_.fit(), inquiry_.outcome(), changes);
  }

  void Accuse(const Mistake& mistake, const LinearStep& step) {
    if (baseline_.Accuses(step)) suspects_.push_back(inquiry_.Accuse(mistake, baseline_, step));
  }

  // A spring turns an offset of a position into a constant force too. The first row tells the two apart.
  void AskOffset(const ColumnUse& load) {
    const auto scale = [](const Signal& signal, double /*time*/) { return signal.record().values.scale(); };
    const LinearStep step = Gather({OfLoads(load.column(), scale)}).Step({.free = 0}, inquiry_.Limits());
    const std::vector<LoadLabel>& labels = inquiry_.setup(e_).load_labels;
    const Signal& force =
        loads_[std::ranges::find(labels, load.column(), &LoadLabel::column) - labels.begin()];
    const ColumnUse* blamed = &load;
    Mistake mistake{.cause = "offset", .size = step.amount, .dimension = force.record().values.dimension()};
    const double change = step.amount * force.record().values.scale();
    const bool shown = std::abs(force.values()[0] + change) < std::abs(change) / 2;
    for (const ColumnUse& use : columns_.uses()) {
      if (shown || use.quantity != "displacement") continue;
      const Signal position(std::get<SensorSetup>(inquiry_.setup(e_).measures[use.measure]).record);
      if (std::abs(position.values()[0]) <=
          std::max(4 * WhiteNoise(position.values()), 1e-3 * position.PeakUntil(HUGE_VAL)))
        continue;
      blamed = &use;
      mistake.size = -position.values()[0] / position.record().values.scale();
      mistake.dimension = position.record().values.dimension();
    }
    mistake.what = DescribeOffset(inquiry_, blamed->column(), mistake.size.value_or(0), mistake.dimension);
    mistake.settings = {Setting(blamed->key, "offset", "fit")};
    mistake.mend = WriteSettings(mistake.settings);
    Accuse(mistake, step);
  }

  void AskSign(const ColumnUse& load) {
    const auto turned = [](const Signal& signal, double time) { return -2 * signal(time); };
    Mistake mistake{
        .cause = "sign",
        .what = fmt::format("The sign of {} seems to be turned against the measures.", load.column()),
        .settings = {TurnedSign(load)},
        .best_grade = v1::GRADE_WRONG};
    mistake.mend = WriteSettings(mistake.settings);
    Accuse(mistake, Gather({OfLoads(load.column(), turned)}).Step({.added = 0}, inquiry_.Limits(true)));
  }

  // A rough load is not linear in a lag of many samples, so this takes a step from each of several.
  void AskLag() {
    constexpr double kLongestFraction = 0.02;  // Of the record.
    const std::vector<double>& times = inquiry_.outcome().integral().trajectories[e_].times;
    const double gap = UsualGap(times);
    std::optional<LinearStep> best;
    for (int samples = 0; samples * gap <= kLongestFraction * (times.back() - times.front());
         samples += 1 + samples / 2) {
      for (const double lag : {samples * gap, -samples * gap}) {
        const double reach = gap * (0.5 + samples / 4.0);
        const auto delayed = [lag](const Signal& signal, double time) {
          return signal(time - lag) - signal(time);
        };
        const auto slope = [lag, reach](const Signal& signal, double time) {
          return (signal(time - lag - reach) - signal(time - lag + reach)) / 2;
        };
        StepLimits limits = inquiry_.Limits();
        limits.least = -(limits.most = 1);
        LinearStep step =
            Gather({OfLoads("", slope), OfLoads("", delayed)}).Step({.free = 0, .added = 1}, limits);
        step.amount = lag + reach * step.amount;
        if (!best || step.Square() < best->Square()) best = step;
      }
      // A lag leaves less the nearer one comes to it.
      if (best && samples > 2 && std::abs(best->amount) < samples * gap / 2) break;
    }
    std::vector<ColumnPlace> places;
    for (const ColumnUse& use : columns_.uses()) {
      if (!use.is_load()) places.push_back({e_, use.column(), &use});
    }
    if (best) Accuse(LagMistake(inquiry_, places, best->amount), *best);
  }

  const Inquiry& inquiry_;
  size_t e_;
  Columns columns_;
  std::span<const Signal> loads_;
  std::vector<Suspect>& suspects_;
  Baseline baseline_;
};

}  // namespace

void AskEquations(const Inquiry& inquiry, std::vector<Suspect>& suspects) {
  for (size_t e = 0; e < inquiry.fit().experiments().size(); ++e) EquationInquiry(inquiry, e, suspects).Run();
}

}  // namespace matident

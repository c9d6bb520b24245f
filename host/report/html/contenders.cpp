#include "host/report/html/contenders.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>

#include "host/decoder/json.hpp"
#include "host/report/html/findings.hpp"
#include "host/report/terminal/tables.hpp"
#include "host/text/digest.hpp"
#include "host/text/words.hpp"
#include "spat/stop.hpp"
#include "spat/version.hpp"

namespace spat {
namespace {

std::string code_key_of(const Code& code) { return digest(pattern_json({.code = code}).dump()); }

void give_names(Contender& who, std::string label, Names names, const std::string& matrix) {
  who.all_names = {"code " + canonical_name(names.code), "decoder " + canonical_name(names.decoder),
                   "pattern " + canonical_name(label),
                   // The second pattern of a search is "best (2)".
                   "pattern " + canonical_name(label.substr(0, label.rfind(" (")))};
  if (names.pattern.empty() && !matrix.empty() && label.find(matrix) == std::string::npos) {
    label = label == "original" ? matrix : fmt::format("{} of {}", label, matrix);
  }
  who.label = std::move(label);
  who.names = std::move(names);
}

Contender subject_of(const StoredResult& result) {
  Contender who{.k = result.size.k,
                .n = result.size.lengths.front(),
                .link = result.link,
                .harq = describe_sending(result),
                .code_key = code_key_of(result.code),
                .graph_key = result.code.mother().digest,
                .edges = result.edges,
                .decoder = result.decoder,
                .given_decoder = result.standard.decoder,
                .seed = result.seed,
                .axis = result.axis};
  who.is_standard = who.code_key == code_key_of(result.standard.code) &&
                    algorithm_key(who.decoder) == algorithm_key(who.given_decoder);
  give_names(who, result.label, result.names, result.origin.matrix);
  return who;
}

/// What a search measured itself against.
Contender standard_of(const StoredResult& result, Contender who) {
  const MotherCode& mother = result.standard.code.mother();
  who.code_key = code_key_of(result.standard.code);
  who.graph_key = mother.digest;
  who.decoder = who.given_decoder;
  who.is_standard = true;
  give_names(who, std::string(mother.standard_name()),
             {.code = result.names.code, .decoder = result.names.decoder}, result.origin.matrix);
  return who;
}

Contender baseline_of(const StoredResult& result, const StoredComparison& comparison,
                      Contender who) {
  const StoredGain& first = comparison.gains.gains.front();
  who.link = comparison.baseline_link;
  who.code_key = digest(comparison.baseline_code);
  who.edges = first.edges;
  who.decoder = who.given_decoder = first.decoder;
  who.is_standard = false;
  const std::string& own = result.names.baseline_decoder;
  give_names(who, first.baseline,
             {.code = result.names.code, .decoder = own.empty() ? result.names.decoder : own},
             first.baseline == "original" ? result.origin.matrix : "");
  return who;
}

/// Joins the results of each system. It has a call for each kind of Measurement.
class Collector {
 public:
  explicit Collector(Contenders& all) : all_(all) {}

  void operator()(const StoredResult& /*result*/, const auto& /*other*/) {}

  void operator()(const StoredResult& result, const StoredCurve& curve) {
    add_curve(subject_of(result), curve.points, /*from_search=*/false);
  }

  void operator()(const StoredResult& result, const StoredFloor& floor) {
    (*this)(result, StoredCurve{floor.points});
  }

  void operator()(const StoredResult& result, const StoredSearch& search) {
    const Contender found = subject_of(result);
    add_curve(standard_of(result, found), search.baseline.points, /*from_search=*/true);
    add_curve(found, search.found.points, /*from_search=*/true);
    Contender standard = standard_of(result, found);
    standard.edges = search.gains.gains.empty() ? 0 : search.gains.gains.front().edges;
    add_pair({.baseline = std::move(standard),
              .rival = found,
              .comparison = {.gains = search.gains,
                             .baseline = search.baseline.crossing,
                             .rival = search.found.crossing,
                             .rival_iterations = static_cast<double>(found.decoder.iterations),
                             .interrupted = search.interrupted}});
  }

  void operator()(const StoredResult& result, const StoredOperatingPoints& points) {
    const Contender who = subject_of(result);
    for (const OperatingRow& row : points.rows) {
      add_point(who, row, /*is_asked_for=*/true);
    }
  }

  void operator()(const StoredResult& result, const StoredComparison& comparison) {
    const Contender rival = subject_of(result);
    const Contender baseline = baseline_of(result, comparison, rival);
    const auto add_side = [&](const Contender& who, const CrossingRow& crossing) {
      add_point(who, {.iterations = who.decoder.iterations,
                      .target_bler = comparison.gains.target_bler,
                      .crossing = crossing});
    };
    add_side(baseline, comparison.baseline);
    if (comparison.gains.equal == Equal::kNothing) {
      add_side(rival, comparison.rival);
    }
    for (const OperatingRow& row : comparison.rival_points) {
      add_point(rival, row);
    }
    add_pair({.baseline = baseline, .rival = rival, .comparison = comparison});
  }

 private:
  void add_pair(ContenderPair pair) {
    if (const StoredComparison& sides = pair.comparison; !sides.gains.gains.empty() &&
                                                         sides.baseline.snr_db.is_known() &&
                                                         sides.rival.snr_db.is_known()) {
      all_.pairs.push_back(std::move(pair));
    }
  }

  template <class Item>
  Item& item_for(std::vector<Item>& items, const Contender& who, const std::string& setting) {
    const auto [place, is_new] = places_.try_emplace(
        fmt::format("{} {} {} {} {}", who.size_key(), name_of(who.link.demapper), who.code_key,
                    who.seed, setting),
        items.size());
    Item& item = is_new ? items.emplace_back(Item{.who = who}) : items[place->second];
    Contender& known = item.who;
    known.all_names.insert(who.all_names.begin(), who.all_names.end());
    known.is_standard = known.is_standard || who.is_standard;
    known.axis = who.axis != SnrAxis::kSnr ? who.axis : known.axis;
    known.label = who.names.pattern.empty() ? known.label : who.label;
    for (const auto part : {&Names::code, &Names::decoder}) {
      known.names.*part = (who.names.*part).empty() ? known.names.*part : who.names.*part;
    }
    return item;
  }

  void add_curve(const Contender& who, std::span<const PointRow> points, bool from_search) {
    if (points.empty()) {
      return;
    }
    ContenderCurve& curve = item_for(all_.curves, who, "curve " + decoder_json(who.decoder).dump());
    if (curve.rows.empty() || (curve.from_search && !from_search)) {
      curve.rows.clear();
      curve.from_search = from_search;
    }
    for (const PointRow& point : curve.from_search == from_search ? points : points.first(0)) {
      PointRow& kept = curve.rows.try_emplace(point.snrs.snr_db, point).first->second;
      kept = point.is_better_than(kept) ? point : kept;
    }
  }

  void add_point(const Contender& who, const OperatingRow& row, bool is_asked_for = false) {
    if (!row.crossing.snr_db.is_known()) {
      return;
    }
    ContenderPoints& points = item_for(
        all_.points, who, fmt::format("points {} {}", row.target_bler, algorithm_key(who.decoder)));
    points.target_bler = row.target_bler;
    CrossingRow& kept = points.rows.try_emplace(row.iterations, row.crossing).first->second;
    kept = row.crossing.snr_db.is_better_than(kept.snr_db) ? row.crossing : kept;
    if (is_asked_for) {
      points.asked_for.insert(row.iterations);
    }
  }

  Contenders& all_;
  std::map<std::string, std::size_t> places_;
};

/// One way in which contenders may differ.
struct Aspect {
  std::function<std::string(const Contender&)> text;
  /// Otherwise it is named only where nothing before it tells two apart.
  bool always = false;
};

std::string decoder_setting(const Contender& who, const std::string& key) {
  const Json value = decoder_json(who.decoder).value(key, Json());
  if (key == "layer_order" && value.is_array()) {
    return value.empty() ? "natural order" : fmt::format("row {} first", value.front().dump());
  }
  if (value.is_string() || value.is_null()) {
    return value.is_null() ? "" : value.get<std::string>();
  }
  std::string words = key;
  std::ranges::replace(words, '_', ' ');
  if (value.is_boolean()) {
    return value == true ? words : "";
  }
  return key == "iterations" ? fmt::format("{} iterations", value.dump())
                             : fmt::format("{} {}", words, value.dump());
}

std::vector<Aspect> aspects_of(std::span<const Contender* const> contenders, bool by_iterations) {
  std::vector<Aspect> aspects{
      {.text =
           [](const Contender& who) {
             return who.names.code.empty() ? who.code_title() : who.names.code;
           },
       .always = true},
      {.text = &Contender::label, .always = true},
      {.text = [](const Contender& who) { return who.names.decoder; }, .always = true},
      {.text = [](const Contender& who) { return std::string(modulation_name(who.link)); },
       .always = true},
      {.text = [](const Contender& who) { return std::string(name_of(who.link.channel)); },
       .always = true},
      {.text = [](const Contender& who) { return std::string(name_of(who.link.demapper)); },
       .always = true},
      {.text = &Contender::harq, .always = true},
      {.text = &Contender::code_title}};
  const bool are_named = std::ranges::none_of(
      contenders, [](const Contender* who) { return who->names.decoder.empty(); });
  std::vector<std::string> keys{"rule", "schedule", "precision", "iterations"};
  const auto leading = keys.size();
  for (const Contender* who : contenders) {
    for (const Json settings = decoder_json(who->decoder);
         const auto& [key, value] : settings.items()) {
      if (std::ranges::count(keys, key) == 0) {
        keys.push_back(key);
      }
    }
  }
  for (std::size_t index = 0; index < keys.size(); ++index) {
    if (!by_iterations || keys[index] != "iterations") {
      aspects.push_back(
          {.text = [key = keys[index]](const Contender& who) { return decoder_setting(who, key); },
           .always = index < leading && !are_named});
    }
  }
  aspects.push_back(
      {.text = [](const Contender& who) { return fmt::format("seed {}", who.seed); }});
  return aspects;
}

std::size_t count_distinct(const std::vector<std::string>& texts) {
  return std::set(texts.begin(), texts.end()).size();
}

}  // namespace

std::string Contender::size_key() const {
  return fmt::format("{} {} {} {} {}", k, n, link.bits_per_symbol, name_of(link.channel), harq);
}

std::string Contender::code_title() const {
  return fmt::format("{}{}({},{})", names.code, names.code.empty() ? "" : " ", k, n);
}

bool Contender::is_in(const Selection& selection) const {
  const auto has_one = [&](const std::string& kind, const std::vector<std::string>& wanted) {
    return wanted.empty() || std::ranges::any_of(wanted, [&](const std::string& one) {
             return all_names.contains(kind + canonical_name(one));
           });
  };
  return has_one("code ", selection.codes) && has_one("decoder ", selection.decoders) &&
         has_one("pattern ", selection.patterns);
}

Contenders::Contenders(const StoredWork& work) {
  Collector collector(*this);
  for (const StoredResult& result : work.results) {
    StopScope::throw_if_stopped();
    if (result.model == kModel) {
      std::visit([&](const auto& measurement) { collector(result, measurement); },
                 result.measurement);
    }
  }
}

std::vector<std::string> labels_for(std::span<const Contender* const> contenders,
                                    bool by_iterations) {
  std::vector<std::string> labels(contenders.size());
  for (const Aspect& aspect : aspects_of(contenders, by_iterations)) {
    std::vector<std::string> texts(labels.size());
    std::vector<std::string> longer = labels;
    for (std::size_t index = 0; index < labels.size(); ++index) {
      texts[index] = aspect.text(*contenders[index]);
      longer[index] +=
          labels[index].empty() || texts[index].empty() ? texts[index] : ", " + texts[index];
    }
    if (aspect.always ? count_distinct(texts) > 1
                      : count_distinct(longer) > count_distinct(labels)) {
      labels = std::move(longer);
    }
  }
  std::map<std::string, int> uses;
  for (std::size_t index = 0; index < labels.size(); ++index) {
    std::string& label = labels[index];
    label = label.empty() ? contenders[index]->label : label;
    if (const int count = ++uses[label]; count > 1) {
      label += fmt::format(" #{}", count);
    }
  }
  return labels;
}

std::string common_ground(std::span<const Contender* const> contenders, bool by_iterations) {
  std::vector<std::string> parts;
  const auto add_if_shared = [&](const auto& text_of) {
    const std::string text = std::invoke(text_of, *contenders.front());
    const auto agrees = [&](const Contender* who) { return std::invoke(text_of, *who) == text; };
    if (!text.empty() && std::ranges::all_of(contenders, agrees)) {
      parts.push_back(text);
    }
  };
  add_if_shared(&Contender::code_title);
  add_if_shared(&Contender::label);
  add_if_shared([&](const Contender& who) {
    Decoder decoder = who.given_decoder;
    decoder.layer_order.clear();
    return by_iterations ? describe_algorithm(decoder) : describe(decoder);
  });
  add_if_shared([](const Contender& who) { return describe(who.link); });
  add_if_shared(&Contender::harq);
  return parts.empty() ? "" : fmt::format("For all lines: {}.", fmt::join(parts, "; "));
}

}  // namespace spat

// Every setting of a decoder must reach every place that tells decoders apart.

#include "host/decoder/fields.hpp"

#include <gmock/gmock.h>

#include "host/backend/mpi/wire.hpp"
#include "host/config/option_table.hpp"
#include "host/decoder/json.hpp"
#include "host/search/design.hpp"
#include "host/store/format.hpp"
#include "spat/error.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// Between them, every field applies.
std::vector<Decoder> full_decoders() {
  Decoder decoder{
      .rule = Rule::kOffsetMinSum,
      .schedule = Schedule::kLayered,
      .precision = Precision::kI8,
      .fixed_point = {.llr_step = 0.25, .channel_bits = 6, .message_bits = 5, .posterior_bits = 8},
      .layer_order = {2, 1},
      .message_limit = 3};
  std::vector<Decoder> decoders{decoder};
  decoder.rule = Rule::kNormalizedMinSum;
  decoders.push_back(decoder);
  decoder.offsets = decoder.scales = {{{0.5}, {0.75, 0.25}}};
  decoders.push_back(decoder);
  decoder.rule = Rule::kOffsetMinSum;
  decoders.push_back(decoder);
  return decoders;
}

template <class Value>
void change(Value& value) {
  if constexpr (std::is_enum_v<Value>) {
    value = static_cast<Value>(static_cast<int>(value) - 1);
  } else if constexpr (std::is_same_v<Value, bool>) {
    value = !value;
  } else if constexpr (std::is_same_v<Value, int>) {
    --value;
  } else if constexpr (std::is_same_v<Value, double>) {
    value /= 2;
  } else if constexpr (std::is_same_v<Value, Weights>) {
    value.values.push_back({1});
  } else {
    value.push_back(3);
  }
}

/// Its store key, its journal entry, its fingerprint and its MPI message.
std::vector<std::string> marks_of(const Decoder& decoder) {
  const System system(standard_code({.k = 20, .n = 40}), decoder);
  const Design design{.patterns = {BlockPattern::of(system.code())}, .decoder = system.decoder};
  const Json message =
      mpi::JobWriter().write({.system = system, .input = SimulatedFrames{.count = 64}});
  EXPECT_EQ(decoder_json(mpi::JobReader().read(message).system.decoder), decoder_json(decoder));
  Design other = design;
  other.decoder = {};
  EXPECT_EQ(decoder_json(design_from(design_json(design), other).decoder), decoder_json(decoder));
  return {series_text({.system = system}), design_json(design).dump(),
          std::to_string(design.fingerprint()), message.dump()};
}

TEST(DecoderFields, EachChangesTheKeyTheJournalAndTheMessage) {
  std::map<std::string, bool> changed;
  for (const Decoder& before : full_decoders()) {
    Decoder decoder = before;
    for_each_field(decoder, [&](const Field& field, auto& value) {
      changed[flag_of(field)] |= field.applies;
      if (field.applies) {
        change(value);
        EXPECT_THAT(marks_of(decoder), testing::Pointwise(testing::Ne(), marks_of(before)))
            << field.key;
        decoder = before;
      }
    });
  }
  for (const OptionSpec& spec : option_table()) {
    EXPECT_TRUE(spec.group != OptionGroup::kDecoder || changed.at(spec.name)) << spec.name;
  }
}

TEST(DecoderFields, ADesignIsKnownByItsGraph) {
  Design design{.patterns = {BlockPattern::of(standard_code({.k = 20, .n = 40}))}};
  const std::size_t before = design.fingerprint();
  const Json entry = design_json(design);
  MotherCode other = *design.patterns.front().mother;
  other.digest = "other shifts";
  Design shifted = design;
  shifted.patterns.front().mother = std::make_shared<MotherCode>(other);
  EXPECT_NE(shifted.fingerprint(), before);
  EXPECT_THROW(design_from(design_json(shifted), design), std::logic_error);
  EXPECT_EQ(design_from(entry, design).fingerprint(), before);
}

TEST(DecoderFields, AnUnknownNameIsAnError) {
  for (const char* key : {"rule", "schedule", "precision"}) {
    Json json = decoder_json({});
    json[key] = "newer";
    EXPECT_THAT([&] { return decoder_from(json); }, ThrowsMessage<InputError>(HasSubstr("newer")));
  }
}

TEST(DecoderFields, TheLibraryHoldsEachToTheRangeOfItsFlag) {
  EXPECT_THAT(
      [] { validate(Decoder{.scale = 0.0005}, 4); },
      ThrowsMessage<InputError>(testing::AllOf(HasSubstr("scale"), HasSubstr("0.001 to 1"))));
  EXPECT_THROW(validate(Decoder{.offset = NAN}, 4), InputError);
}

}  // namespace
}  // namespace spat::test

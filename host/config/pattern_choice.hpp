#pragma once

#include <optional>
#include <string>

#include "host/config/link_options.hpp"
#include "host/config/transport_options.hpp"
#include "spat/job.hpp"
#include "spat/options.hpp"
#include "spat/pattern_file.hpp"

/// From options to a code with its pattern. Each function throws InputError for a bad option.
namespace spat {

/// Those of a MatrixFile, if --matrix names one.
struct MatrixNotes {
  std::string reading;
  std::string warning;
};

struct ChosenPattern {
  /// With --layer-order and --retransmit applied.
  PatternFile file;
  /// For people: "5g", "first-bits", "catalogue", or the file's name.
  std::string label;
  MatrixNotes matrix;
  /// Empty, unless it is not what its label may suggest.
  std::string warning;
  /// If the options name one. `file` then has the code of its first code block.
  std::shared_ptr<const TransportBlock> transport;

  void warn_of_source(Monitor& monitor) const;
  /// Warns if the file has offsets or scales, and the decoder's rule takes none.
  void warn_of_unused_weights(const Decoder& decoder, Monitor& monitor) const;
  /// Warns of that too, and if the pattern was found for another decoder or link.
  void warn_of_other_use(const System& system, Monitor& monitor) const;
};

/// `first_bits` changes the default from the 5G pattern. `usual` gives the k, n and base graph that
/// neither the options nor a file do.
ChosenPattern pattern_from(const Options& options, bool first_bits = false,
                           const CodeSize& usual = {});

/// Whether --pattern is none of the names.
bool names_a_file(const Options& options);

/// --layer-order and --retransmit.
void apply_pattern_options(const Options& options, PatternFile& file);

}  // namespace spat

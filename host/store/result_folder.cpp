#include "spat/result_folder.hpp"

#include <fmt/format.h>

#include "host/experiment/experiment.hpp"
#include "host/record/result_records.hpp"
#include "host/record/vector_files.hpp"
#include "host/store/output_folder.hpp"
#include "host/store/store.hpp"
#include "host/text/words.hpp"

namespace spat {

struct ResultFolder::Parts {
  Parts(const std::filesystem::path& path, Monitor& watcher)
      : monitor(&watcher), folder(path), store(path, watcher) {}

  void save(const Result& result, std::span<const OutputFile> files) const {
    const Provenance provenance{.settings = result_key(request_of(result)),
                                .finished = !info_of(result).interrupted};
    for (const std::filesystem::path& path : folder.save(files, provenance)) {
      monitor->note("saved " + path.string());
    }
  }

  /// A test bench opens the files by name, so the latest set keeps the plain names.
  void save_vectors(const VectorsResult& result) const {
    const std::vector<OutputFile> files = vector_files(result);
    if (const auto earlier =
            folder.save_as_latest(files, vector_files_in_other_radix(files, folder.path()))) {
      monitor->note("moved the earlier vectors to " + earlier->string());
    }
    for (const OutputFile& file : files) {
      if (!file.text.empty()) {
        monitor->note("saved " + (folder.path() / file.name).string());
      }
    }
  }

  Monitor* monitor;
  OutputFolder folder;
  Store store;
};

ResultFolder::ResultFolder(const std::filesystem::path& path, Monitor& monitor)
    : parts_(std::make_unique<Parts>(path, monitor)) {}

ResultFolder::~ResultFolder() = default;

const std::filesystem::path& ResultFolder::path() const { return parts_->folder.path(); }

Archive& ResultFolder::archive_for(const Backend& backend) {
  parts_->store.use(backend);
  return parts_->store;
}

void ResultFolder::keep(const Result& result, const Names& names) {
  Json record = stored_record_of(result);
  if (record.is_null()) {
    return;
  }
  if (names != Names()) {
    record["names"] = json_of(names);
  }
  const Request request = request_of(result);
  parts_->store.keep_matrix(system_of(request)->code().mother());
  parts_->store.keep_result(result_key(request),
                            {.label = label_of(request), .json = format_by_key(record)},
                            /*complete=*/!info_of(result).interrupted);
}

void ResultFolder::save(const Result& result) const {
  if (const auto* vectors = std::get_if<VectorsResult>(&result)) {
    parts_->save_vectors(*vectors);
  } else {
    parts_->save(result, files_of(result));
  }
}

void ResultFolder::save_pattern(const Result& result, std::string_view name) const {
  std::vector<OutputFile> files = files_of(result);
  std::erase_if(files, [](const OutputFile& file) { return file.name.ends_with(".csv"); });
  for (OutputFile& file : files) {
    const std::filesystem::path own(file.name);
    file.name = slug(fmt::format("{} {}", own.stem().string(), name)) + own.extension().string();
  }
  parts_->save(result, files);
}

void ResultFolder::set_title(const std::string& title) { parts_->store.keep_title(title); }

void ResultFolder::set_layout(const ReportLayout& layout) { parts_->store.keep_layout(layout); }

void ResultFolder::flush() { parts_->store.flush(); }

}  // namespace spat

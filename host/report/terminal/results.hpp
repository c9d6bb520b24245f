#pragma once

#include <string>
#include <string_view>

#include "host/report/terminal/layout.hpp"
#include "spat/experiment.hpp"

/// The two halves of format_text(). A curve's rows come between them, as each is measured.
namespace spat {

/// `backend` and `hardware` are those that will run it.
std::string text_before(const Request& request, std::string_view backend, std::string_view hardware,
                        const TextStyle& style);
std::string text_after(const Result& result, const TextStyle& style);

std::string backend_line(std::string_view backend, std::string_view hardware);

}  // namespace spat

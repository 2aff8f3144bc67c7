cmake_minimum_required(VERSION 3.18...3.30)
project(ocsp LANGUAGES CXX)

option(OCSP_SANITIZE "Build with assertions and the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS kernel/*.cpp)
nanobind_add_module(_ocsp_kernel NOMINSIZE ${sources})
target_include_directories(_ocsp_kernel PRIVATE kernel)

# An install compiles everything once, which is quicker if files share their parsed headers.
if(SKBUILD)
    set_target_properties(_ocsp_kernel PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 14)
endif()
if(NOT MSVC)
    target_compile_options(_ocsp_kernel PRIVATE -Wall -Wextra)
endif()
if(OCSP_SANITIZE)
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(_ocsp_kernel PRIVATE ${sanitizers} -O1)
    target_compile_definitions(_ocsp_kernel PRIVATE OCSP_ASSERTIONS _GLIBCXX_ASSERTIONS)
    target_link_options(_ocsp_kernel PRIVATE ${sanitizers})
endif()

# Beside the package rather than inside it, so that it is found from a checkout's root too.
install(TARGETS _ocsp_kernel LIBRARY DESTINATION .)

# nanobind and its robin_map are linked in, so a wheel carries their licences.
if(SKBUILD_METADATA_DIR)
    file(GLOB licence "${nanobind_DIR}/../../nanobind-*.dist-info/licenses/LICENSE")
    install(FILES ${licence} DESTINATION "${SKBUILD_METADATA_DIR}/licenses/nanobind")
    set(header "${nanobind_DIR}/../ext/robin_map/include/tsl/robin_map.h")
    if(EXISTS "${header}")  # its licence is its first comment
        file(READ "${header}" text)
        string(FIND "${text}" "*/" end)
        string(SUBSTRING "${text}" 0 ${end} text)
        file(WRITE "${CMAKE_BINARY_DIR}/LICENSE" "${text}*/\n")
        install(FILES "${CMAKE_BINARY_DIR}/LICENSE"
                DESTINATION "${SKBUILD_METADATA_DIR}/licenses/robin_map")
    endif()
endif()

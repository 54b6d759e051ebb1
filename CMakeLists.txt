cmake_minimum_required(VERSION 3.15)
project(mobilis CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "The kernels use vector extensions, which need GCC or Clang.")
endif()

find_package(Threads REQUIRED)
include_directories(native)
add_compile_options(-Wall -Wextra -fno-math-errno -fno-trapping-math)

set(MOBILIS_WIDEST avx512 CACHE STRING "avx2 leaves AVX-512 out of a test build for a processor that lacks it")
add_compile_definitions(MOBILIS_WIDEST=${MOBILIS_WIDEST})

# A file named *.simd.cpp is compiled once per instruction set; every other file once, for the baseline processor.
file(GLOB_RECURSE portable_sources CONFIGURE_DEPENDS native/*.cpp)
file(GLOB_RECURSE simd_sources CONFIGURE_DEPENDS native/*.simd.cpp)
file(GLOB_RECURSE binding_sources CONFIGURE_DEPENDS native/binding/*.cpp)
# scripts/build-wasm.mjs compiles these.
file(GLOB_RECURSE wasm_sources CONFIGURE_DEPENDS native/wasm/*.cpp)
list(REMOVE_ITEM portable_sources ${simd_sources} ${binding_sources} ${wasm_sources})

# The trajectory loops are bound by latency. Interleaving their independent chains makes them a quarter faster.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set_source_files_properties(native/ccs/scatterer.simd.cpp PROPERTIES COMPILE_OPTIONS "-fschedule-insns;-fsched-pressure")
endif()

add_library(portable OBJECT ${portable_sources})
set(core_objects $<TARGET_OBJECTS:portable>)

set(MOBILIS_SIMD_OPTIONS "" CACHE STRING "More compiler options for the *.simd.cpp files")
function(add_instruction_set name bytes)
  add_library(${name} OBJECT ${simd_sources})
  target_compile_definitions(${name} PRIVATE MOBILIS_ISA=${name} MOBILIS_VECTOR_BYTES=${bytes})
  target_compile_options(${name} PRIVATE ${ARGN} ${MOBILIS_SIMD_OPTIONS})
  set(core_objects ${core_objects} $<TARGET_OBJECTS:${name}> PARENT_SCOPE)
endfunction()

# Oldest instruction set first. The linker keeps the first copy of an inline function that several objects share,
# and that copy must run on every processor that can reach it.
add_instruction_set(simd128 16)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_instruction_set(avx2 32 -mavx2 -mfma)
  if(MOBILIS_WIDEST STREQUAL "avx512")
    add_instruction_set(avx512 64 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma)
  endif()
endif()

# Without cmake-js there are no Node headers, and the core is built alone.
if(CMAKE_JS_INC)
  add_library(binding OBJECT ${binding_sources} ${CMAKE_JS_SRC})
  target_include_directories(binding SYSTEM PRIVATE ${CMAKE_JS_INC})
  target_compile_definitions(binding PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL)
  # The binding has no hot loops, and N-API's templates compile slowly under full optimisation.
  target_compile_options(binding PRIVATE -O1)

  function(add_addon name)
    add_library(${name} SHARED ${ARGN} $<TARGET_OBJECTS:binding> ${core_objects})
    set_target_properties(${name} PROPERTIES PREFIX "" SUFFIX ".node")
    target_link_libraries(${name} PRIVATE ${CMAKE_JS_LIB} Threads::Threads)
  endfunction()
  add_addon(mobilis)

  # The same objects, for machines whose C++ library may be older. It carries its own copy, and exports only its entry
  # points, so that the copy and the library that Node has loaded never mix.
  add_addon(prebuilt EXCLUDE_FROM_ALL)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    file(GENERATE OUTPUT exports.map CONTENT "{ global: napi_register_*; node_api_module_*; local: *; };")
    target_link_options(prebuilt PRIVATE -static-libstdc++ -s LINKER:--gc-sections
                        LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/exports.map)
  endif()
endif()

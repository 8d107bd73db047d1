@echo off
rem Double-click this. It installs whatever is missing, and opens the app in the browser.
setlocal
title Traffic survey
pushd "%~dp0"
if not exist pyproject.toml goto zipped

rem The versions that are tested come first. Windows has a "python" that only opens the Store, so each is tried out.
set PYTHON=
call :try py -3.13
call :try py -3.12
call :try py -3.11
call :try py -3
call :try python
if defined PYTHON goto found
echo Python was not found. This program needs the 64-bit Python 3.11 or later.
echo Get it from https://www.python.org/downloads/ , install it, and double-click this file again.
echo.
echo Python tidak ditemukan. Program ini memerlukan Python 64-bit versi 3.11 atau yang lebih baru.
echo Unduh dari https://www.python.org/downloads/ , pasang, lalu klik ganda berkas ini lagi.
goto failed

:try
if defined PYTHON exit /b
call %* -c "import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)" >nul 2>nul
if "%errorlevel%"=="0" set PYTHON=%*
exit /b

:zipped
echo This file is still inside the ZIP. Right-click the ZIP, choose Extract All, and start from the new folder.
echo.
echo Berkas ini masih di dalam ZIP. Klik kanan ZIP itu, pilih Extract All, lalu mulai dari folder yang baru.
goto failed

:found
call %PYTHON% -m counter.system.first_start %*
if "%errorlevel%"=="0" exit /b 0

:failed
echo.
pause
exit /b 1

using ActorStorage.Coding.Field;
using ActorStorage.Emulation.Output;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

namespace ActorStorage.Benchmarks.Codec;

/// <summary>Encode and worst-case decode on one core, beside ISA-L.</summary>
internal sealed class CodecBenchmark : IBenchmark
{
    private const double Target = 1.0, Aim = 1.3;

    public string Name => "codec";

    public Task RunAsync(TextWriter output)
    {
        if (!IsaL.IsInstalled)
            throw new InvalidOperationException("The codec benchmark needs ISA-L: install libisal-dev.");
        output.WriteLine($"GB/s of data, medians. Target {Target:F1}x ISA-L, aim {Aim:F1}x.");
        Compare(output, $"Each on its fastest path (ours: {CpuPaths.Fastest})", avx2Only: false);
        if (CpuPaths.Fastest > CpuPath.Avx2)
            Compare(output, "Both held to AVX2", avx2Only: true);
        return Task.CompletedTask;
    }

    private static void Compare(TextWriter output, string title, bool avx2Only)
    {
        CodecCases.Avx2Only = avx2Only;
        var job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithEvaluateOverhead(false).WithUnrollFactor(1)
            .WithIterationTime(TimeInterval.FromMilliseconds(20)).WithWarmupCount(3).WithIterationCount(15).WithGcForce(false);
        var config = ManualConfig.CreateEmpty().AddJob(job).AddLogger(NullLogger.Instance)
            .WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "codec")).WithOptions(ConfigOptions.DisableLogFile);
        var summary = BenchmarkRunner.Run<CodecCases>(config);
        if (summary.Reports.IsEmpty || summary.Reports.Any(report => report.ResultStatistics is null))
            throw new InvalidOperationException("A case failed: the build is not Release, or the codecs disagree.");

        output.WriteLine($"\n{title}");
        var cases = summary.Reports.GroupBy(report => report.BenchmarkCase.Parameters.ValueInfo);
        TextTable.Write(output, ["code", "piece", "job", "ISA-L", "ours", "ratio", ""], cases.Select(Row));
    }

    private static string[] Row(IEnumerable<BenchmarkReport> pair)
    {
        var parameters = pair.First().BenchmarkCase.Parameters;
        var (code, kib) = ((string)parameters[nameof(CodecCases.Code)], (int)parameters[nameof(CodecCases.PieceKiB)]);
        double Speed(string method) => CodecCases.Shape(code).Data * kib * 1024.0
            / pair.Single(report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name == method).ResultStatistics.Median;

        var (peer, ours) = (Speed(nameof(CodecCases.Peer)), Speed(nameof(CodecCases.Ours)));
        var verdict = (ours / peer) switch { >= Aim => "aim met", >= Target => "target met", _ => "MISSED" };
        var job = (bool)parameters[nameof(CodecCases.Decode)] ? "decode" : "encode";
        return [code, $"{kib} KiB", job, $"{peer:F1}", $"{ours:F1}", $"{ours / peer:F2}", verdict];
    }
}

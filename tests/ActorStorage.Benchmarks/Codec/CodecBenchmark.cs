using System.Collections.Immutable;
using ActorStorage.Coding.Field;
using ActorStorage.Emulation.Output;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using MathNet.Numerics.Statistics;
using Perfolizer.Horology;

namespace ActorStorage.Benchmarks.Codec;

/// <summary>Encode and worst-case decode on one core, beside ISA-L.</summary>
internal sealed class CodecBenchmark : IBenchmark
{
    // Many short rounds time both codecs close together, so that other load on the machine slows them alike.
    private const int Rounds = 11;

    public string Name => "codec";

    public Task RunAsync(TextWriter output)
    {
        if (!IsaL.IsInstalled)
            throw new InvalidOperationException("The codec benchmark needs ISA-L: install libisal-dev.");
        output.WriteLine($"GB/s of data, medians of {Rounds} rounds.");
        Compare(output, $"Each on its fastest path (ours: {CpuPaths.Fastest})", avx2Only: false);
        if (CpuPaths.Fastest > CpuPath.Avx2)
            Compare(output, "Both held to AVX2", avx2Only: true);
        return Task.CompletedTask;
    }

    private static void Compare(TextWriter output, string title, bool avx2Only)
    {
        CodecCases.Avx2Only = avx2Only;
        var reports = Enumerable.Range(0, Rounds).SelectMany(_ => RunRound()).ToList();
        output.WriteLine($"\n{title}");
        var cases = reports.GroupBy(report => report.BenchmarkCase.Parameters.ValueInfo);
        TextTable.Write(output, ["code", "piece", "job", "ISA-L", "ours", "ratio"], cases.Select(Row));
    }

    private static ImmutableArray<BenchmarkReport> RunRound()
    {
        var job = Job
            .Default.WithToolchain(InProcessEmitToolchain.Instance)
            .WithEvaluateOverhead(false)
            .WithUnrollFactor(1)
            .WithIterationTime(TimeInterval.FromMilliseconds(4))
            .WithWarmupCount(2)
            .WithIterationCount(5)
            .WithGcForce(false);
        var config = ManualConfig
            .CreateEmpty()
            .AddJob(job)
            .AddLogger(NullLogger.Instance)
            .WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "codec"))
            .WithOptions(ConfigOptions.DisableLogFile);
        var reports = BenchmarkRunner.Run<CodecCases>(config).Reports;
        if (reports.IsEmpty || reports.Any(report => report.ResultStatistics is null))
            throw new InvalidOperationException("A case failed: the build is not Release, or the codecs disagree.");
        return reports;
    }

    private static string[] Row(IEnumerable<BenchmarkReport> reports)
    {
        var parameters = reports.First().BenchmarkCase.Parameters;
        var (code, kib) = ((string)parameters[nameof(CodecCases.Code)], (int)parameters[nameof(CodecCases.PieceKiB)]);
        IEnumerable<double> Speeds(string method) =>
            reports
                .Where(report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name == method)
                .Select(report => CodecCases.Shape(code).Data * kib * 1024.0 / report.ResultStatistics.Median);

        var (peer, ours) = (Speeds(nameof(CodecCases.Peer)), Speeds(nameof(CodecCases.Ours)));
        var ratio = ours.Zip(peer, (mine, theirs) => mine / theirs).Median();
        var job = (bool)parameters[nameof(CodecCases.Decode)] ? "decode" : "encode";
        return [code, $"{kib} KiB", job, $"{peer.Median():F1}", $"{ours.Median():F1}", $"{ratio:F2}"];
    }
}

using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ActorStorage.Coding.Field;

/// <summary>The instructions that multiply, slowest first. All paths give the same bytes.</summary>
internal enum CpuPath
{
    Scalar,
    Vector128,
    Avx2,
    Gfni512,
}

internal static class CpuPaths
{
    public static IReadOnlyList<CpuPath> Supported { get; } = [.. Enum.GetValues<CpuPath>().Where(IsSupported)];

    public static CpuPath Fastest { get; } = Supported[^1];

    private static bool IsSupported(CpuPath path) =>
        path switch
        {
            CpuPath.Gfni512 => Gfni.V512.IsSupported,
            CpuPath.Avx2 => Avx2.IsSupported,
            CpuPath.Vector128 => Vector128.IsHardwareAccelerated,
            _ => true,
        };
}
